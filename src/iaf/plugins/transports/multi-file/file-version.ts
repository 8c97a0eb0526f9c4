import type { BigIntStats } from 'node:fs';

/** A file as it is at one moment. */
export interface FileVersion {
  readonly path: string;
  readonly inode: string;
  /** It stays through a renaming, and tells the file from an earlier one with the same inode. */
  readonly identity: string;
  readonly size: number;
  readonly mtimeMs: number;
}

export function versionOf(path: string, { dev, ino, birthtimeNs, size, mtimeNs }: BigIntStats): FileVersion {
  // Some file systems have none.
  const inode = ino === 0n ? path : `${dev}:${ino}`;
  return { path, inode, identity: `${inode}:${birthtimeNs}`, size: Number(size), mtimeMs: Number(mtimeNs) / 1e6 };
}
