/** Why a store or its file cannot do what was asked. */
export class StoreFailure extends Error {}

/** The file is not one that this Weir can read. Nothing has been written to it. */
export class UnreadableStore extends StoreFailure {}

export function damaged(path: string, cause: string): UnreadableStore {
  return new UnreadableStore(`${path} is damaged: ${cause}`);
}
