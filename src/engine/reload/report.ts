export interface ReplaceOptions {
  /** Replace even if state would be lost. */
  readonly force?: boolean;
  /** Only find out what would happen. */
  readonly dryRun?: boolean;
}

export interface ReplaceReport {
  readonly warnings: string[];
}
