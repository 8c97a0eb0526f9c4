import { createHash } from 'node:crypto';
import { SnapshotError, type StoredGraph } from '../runtime/snapshot/format.js';
import { restoreState, saveState } from '../runtime/snapshot/runtime-state.js';
import type { Dock } from './dock.js';
import { CompileError } from './errors.js';
import type { StoredProgram } from './programs.js';

// A snapshot is two lines of JSON: a header, and the content whose SHA-256 the header gives.

const FORMAT = 'weir-snapshot';
const VERSION = 3;
/** Version 1 differs from 2 only in that its programs have no `deleted`. */
const READABLE_VERSIONS: readonly unknown[] = [1, 2, VERSION];

interface Header {
  readonly format?: unknown;
  readonly version?: unknown;
  readonly sha256?: unknown;
}

interface Content {
  /** Source, not generated code: a later compiler rebuilds the program its own way. */
  readonly programs: StoredProgram[];
  readonly state: StoredGraph;
}

function digest(content: string): string {
  return createHash('sha256').update(content).digest('hex');
}

export function writeSnapshot({ programs, runtime, plugins, threads }: Dock): string {
  const [unsaved] = plugins.unsavedState();
  if (unsaved !== undefined) throw new SnapshotError(`Cannot save a snapshot: it would not hold ${unsaved}`);
  threads?.recallAll();
  const content = JSON.stringify({ programs: programs.store(), state: saveState(runtime) } satisfies Content);
  return `${JSON.stringify({ format: FORMAT, version: VERSION, sha256: digest(content) })}\n${content}\n`;
}

export function readSnapshot(snapshot: string, { programs, runtime }: Dock): void {
  const { version, content } = verifiedContent(snapshot);
  try {
    programs.restore(content.programs);
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    throw new SnapshotError(`A program in the snapshot does not compile here:\n${error.message}`);
  }
  restoreState(runtime, content.state, version);
}

function verifiedContent(snapshot: string): { version: number; content: Content } {
  const [first = '', content = ''] = snapshot.trim().split(/\r?\n/);
  const header = parseHeader(first);
  if (header?.format !== FORMAT) throw new SnapshotError('This is not a Weir snapshot');
  if (!READABLE_VERSIONS.includes(header.version)) {
    throw new SnapshotError(
      `The snapshot has format version ${String(header.version)}; this Weir reads version ${VERSION} and older`,
    );
  }
  if (header.sha256 !== digest(content))
    throw new SnapshotError('The snapshot is damaged: its checksum does not match');
  return { version: header.version as number, content: JSON.parse(content) as Content };
}

function parseHeader(line: string): Header | null {
  try {
    return JSON.parse(line) as Header | null;
  } catch {
    return null;
  }
}
