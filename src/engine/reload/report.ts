export interface ReplaceOptions {
  /** Replace even if state would be lost. */
  readonly force?: boolean;
}

export interface ReplaceReport {
  readonly warnings: string[];
}
