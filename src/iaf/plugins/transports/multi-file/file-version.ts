import type { BigIntStats } from 'node:fs';

/** A file as it is at one moment. */
export interface FileVersion {
  readonly path: string;
  /** It stays through a renaming. */
  readonly identity: string;
  readonly size: number;
  readonly mtimeMs: number;
}

export function versionOf(path: string, { dev, ino, birthtimeNs, size, mtimeNs }: BigIntStats): FileVersion {
  // Some file systems have no inodes, and others give that of a removed file to the next.
  const identity = ino === 0n ? path : `${dev}:${ino}:${birthtimeNs}`;
  return { path, identity, size: Number(size), mtimeMs: Number(mtimeNs) / 1e6 };
}
