import { createHash } from 'node:crypto';
import { SnapshotError, STATE_VERSION, type StoredGraph } from '../runtime/snapshot/format.js';
import { fromJsonGraph, type JsonGraph } from '../runtime/snapshot/json-graph.js';
import { migrateStreams } from '../runtime/snapshot/migrate-streams.js';
import { restoreState, saveState } from '../runtime/snapshot/runtime-state.js';
import type { Dock } from './dock.js';
import { CompileError } from './errors.js';
import { graphFromBytes, graphFromText, graphToBytes, graphToText } from './graph-bytes.js';
import type { Programs, StoredProgram } from './programs.js';

// A snapshot is two lines of JSON: a header, and the content whose SHA-256 the header gives.

const FORMAT = 'weir-snapshot';
/** Version 1 differs from 2 only in that its programs have no `deleted`. */
const READABLE_VERSIONS: readonly unknown[] = [1, 2, 3, STATE_VERSION];

interface Header {
  readonly format?: unknown;
  readonly version?: unknown;
  readonly sha256?: unknown;
}

interface Content {
  /** Source, not generated code: a later compiler rebuilds the program its own way. */
  readonly programs: StoredProgram[];
  readonly state: string | JsonGraph;
}

function digest(content: string): string {
  return createHash('sha256').update(content).digest('hex');
}

export function writeSnapshot({ programs, runtime, plugins, threads }: Dock): string {
  const [unsaved] = plugins.unsavedState();
  if (unsaved !== undefined) throw new SnapshotError(`Cannot save a snapshot: it would not hold ${unsaved}`);
  threads?.recallAll();
  const state = graphToText(saveState(runtime, plugins.save('all')));
  const content = JSON.stringify({ programs: programs.store(), state } satisfies Content);
  return `${JSON.stringify({ format: FORMAT, version: STATE_VERSION, sha256: digest(content) })}\n${content}\n`;
}

export function readSnapshot(snapshot: string, { programs, runtime, plugins }: Dock): void {
  const { version, content } = verifiedContent(snapshot);
  restorePrograms(programs, content.programs);
  plugins.restore(restoreState(runtime, graphOf(content.state, version), version));
}

export function restorePrograms(programs: Programs, stored: readonly StoredProgram[]): void {
  try {
    programs.restore(stored);
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    throw new SnapshotError(`A program in the snapshot does not compile here:\n${error.message}`);
  }
}

function graphOf(state: Content['state'], version: number): StoredGraph {
  if (typeof state === 'string') return graphFromText(state);
  if (version < 3) migrateStreams(state);
  return graphFromBytes(graphToBytes(fromJsonGraph(state)));
}

function verifiedContent(snapshot: string): { version: number; content: Content } {
  const [first = '', content = ''] = snapshot.trim().split(/\r?\n/);
  const header = parseHeader(first);
  if (header?.format !== FORMAT) throw new SnapshotError('This is not a Weir snapshot');
  if (!READABLE_VERSIONS.includes(header.version)) {
    throw new SnapshotError(
      `The snapshot has format version ${String(header.version)}; this Weir reads version ${STATE_VERSION} and older`,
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
