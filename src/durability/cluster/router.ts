import { parseDirective } from '../../component/event-files/directives.js';
import { Engine } from '../../engine/engine.js';
import { CompileError, InputError } from '../../engine/errors.js';
import { readEventString } from '../../engine/event-strings.js';
import { abbreviated } from '../../language/phrases.js';
import type { TypeRegistry } from '../../runtime/types/registry.js';
import { quote } from '../../runtime/values/text.js';
import type { Application } from './application.js';
import { ClusterError } from './errors.js';
import { checkKeys, EVERY_PARTITION, Partitioner } from './keys.js';
import type { Manifest } from './manifest.js';
import type { KeySettings } from './settings.js';

export const NO_EXTERNAL_CLOCK = 'the time comes from the log, since the cluster has no externalClock';
const MAX_QUOTED_LENGTH = 400;

/** Users' tools look for the first words. */
export function describeBadLine(line: string, origin: string, cause: string): string {
  return `Failed to parse the event "${abbreviated(line, MAX_QUOTED_LENGTH)}" from ${origin}: ${cause}`;
}

/** Compiles the application and runs none of it. Throws a `ClusterError` that gives all faults of the first bad file. */
export function typesOf(application: Application, keys: KeySettings): TypeRegistry {
  const { programs, runtime } = new Engine().dock;
  try {
    for (const file of application) if ('text' in file) programs.reload({ name: file.path, text: file.text });
  } catch (error) {
    throw error instanceof CompileError
      ? new ClusterError(`The application does not compile:\n${error.message}`)
      : error;
  }
  const faults = checkKeys(keys, runtime.types);
  if (faults.length > 0) throw new ClusterError(`The keys do not fit the application:\n${faults.join('\n')}`);
  return runtime.types;
}

export interface Routed {
  /** For each partition. */
  readonly records: Uint8Array[][];
  readonly events: number;
}

/** Sorts a client's lines into records for the partitions' logs. */
export class Router {
  readonly #partitioner: Partitioner;
  readonly #encoder = new TextEncoder();

  constructor(
    private readonly types: TypeRegistry,
    private readonly manifest: Manifest,
  ) {
    this.#partitioner = new Partitioner(manifest);
  }

  /** `channel` is for the lines that name none. */
  route(text: string, channel: string, reject: (line: string, index: number, cause: string) => void): Routed {
    const { partitions, maxRecordBytes, externalClock } = this.manifest;
    const sorted = Array.from({ length: partitions }, (): string[] => []);
    const prefix = channel === '' ? '' : `${quote(channel)},`;
    let events = 0;
    for (const [index, untrimmed] of text.split('\n').entries()) {
      const line = untrimmed.trim();
      if (line === '') continue;
      try {
        const directive = parseDirective(line);
        if (directive?.kind === 'batch' || directive?.kind === 'flushing') continue;
        if (directive && !externalClock) throw new InputError(NO_EXTERNAL_CLOCK);
        const addressed = directive || line.startsWith('"') ? line : prefix + line;
        if (exceeds(addressed, maxRecordBytes))
          throw new InputError(`it is longer than the ${maxRecordBytes} bytes that a message can hold`);
        const partition = directive
          ? EVERY_PARTITION
          : this.#partitioner.partitionOf(readEventString(line, this.types, channel).event);
        if (partition !== EVERY_PARTITION) sorted[partition]!.push(addressed);
        else for (const lines of sorted) lines.push(addressed);
        if (!directive) events++;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        reject(line, index, error.message);
      }
    }
    return { records: sorted.map((lines) => this.#pack(lines)), events };
  }

  #pack(lines: readonly string[]): Uint8Array[] {
    if (lines.length === 0) return [];
    const bytes = this.#encoder.encode(lines.join('\n'));
    const records: Uint8Array[] = [];
    const { maxRecordBytes } = this.manifest;
    let start = 0;
    while (bytes.length - start > maxRecordBytes) {
      const end = bytes.lastIndexOf(LINE_FEED, start + maxRecordBytes);
      records.push(bytes.subarray(start, end));
      start = end + 1;
    }
    return [...records, bytes.subarray(start)];
  }
}

const LINE_FEED = 10;
const MAX_BYTES_PER_CHARACTER = 3;

export function exceeds(text: string, bytes: number): boolean {
  return text.length * MAX_BYTES_PER_CHARACTER > bytes && Buffer.byteLength(text) > bytes;
}
