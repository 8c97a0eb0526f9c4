export class ManagementCallError extends Error {
  override readonly name = 'ManagementCallError';

  /** `status` is that of the server's refusal. Without one, no server answered. */
  constructor(
    message: string,
    readonly status?: number,
  ) {
    super(message);
  }
}
