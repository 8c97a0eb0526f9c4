import type { Place } from '../runtime/execution/exceptions.js';
import type { InstanceName } from '../runtime/execution/host.js';
import type { Instance } from '../runtime/execution/instance.js';
import type { Runtime } from '../runtime/execution/runtime.js';
import type { Kind } from '../runtime/snapshot/format.js';
import { reachableFrom } from '../runtime/snapshot/reachable.js';
import type { Threads } from './threads/main/threads.js';

export interface InstanceReport extends InstanceName {
  readonly context: string;
  readonly listeners: number;
}

export interface VariablesReport extends InstanceReport {
  /** Its globals as text, in the order of their declaration. */
  readonly variables: [name: string, value: string][];
}

export interface MemoryReport extends InstanceReport {
  /** By event type, `sequence`, `dictionary`, `string`, and `(listeners and streams)` for the engine's own objects. */
  readonly byType: ReadonlyMap<string, { objects: number; bytes: number }>;
}

const HEADER_BYTES = 24;
const SLOT_BYTES = 8;

/** Looks into a running engine, for debugging. Its reports visit all state, so they pause a large application. */
export class Probe {
  /** @internal */
  constructor(
    private readonly runtime: Runtime,
    private readonly threads?: Pick<Threads, 'gather'>,
  ) {}

  /** Logs at INFO what listeners, `route`, `send` and `spawn` do. */
  setEventLogging(isOn: boolean): void {
    this.runtime.isTracing = isOn;
    this.logLevelsChanged();
  }

  /** Workers remember the answers of `isLogged` until this is called. */
  logLevelsChanged(): void {
    this.runtime.peers?.settingsChanged?.();
  }

  variables(): VariablesReport[] {
    const own = this.runtime.monitors.allInstances().map((instance) => {
      const { globals } = instance;
      const { symbol, keys } = globals.layout;
      const variables = symbol.fields.map(({ name, type, index }): [string, string] => {
        try {
          return [name, this.runtime.types.of(type).format(globals[keys[index]!])];
        } catch (error) {
          if (error instanceof RangeError) return [name, '(too large or too deeply nested to show)'];
          throw error;
        }
      });
      return { ...reportOf(instance), variables };
    });
    return [...own, ...(this.threads?.gather('variables').flatMap(({ report }) => report) ?? [])];
  }

  /** Sizes are estimates, from the number of slots in each object. */
  memory(): MemoryReport[] {
    const own = this.runtime.monitors
      .allInstances()
      .map((instance) => ({ ...reportOf(instance), byType: weigh(instance) }));
    return [...own, ...(this.threads?.gather('memory').flatMap(({ report }) => report) ?? [])];
  }

  /** The EPL behind the function that starts on a line of generated code, as a CPU profile names it. */
  placeOf(script: string, line: number): Place | undefined {
    const map = this.runtime.exceptions.codeMaps.get(script);
    const code = map?.lines.find((candidate, index) => index >= line && candidate !== undefined);
    return map && code && { ...code, file: map.file };
  }
}

function reportOf(instance: Instance): InstanceReport {
  return { ...instance.name, context: instance.context.handle.name, listeners: instance.activityCount };
}

function weigh(instance: Instance): MemoryReport['byType'] {
  const byType = new Map<string, { objects: number; bytes: number }>();
  const count = (type: string, bytes: number): void => {
    const total = byType.get(type) ?? { objects: 0, bytes: 0 };
    byType.set(type, { objects: total.objects + 1, bytes: total.bytes + HEADER_BYTES + bytes });
  };
  for (const [, kind, content] of reachableFrom(instance)) {
    if (kind[0] !== 'static') count(labelOf(kind), SLOT_BYTES * content.length);
    for (const part of content) if (typeof part === 'string') count('string', part.length);
  }
  return byType;
}

function labelOf(kind: Kind): string {
  if (kind[0] === 'struct') return kind[1];
  return kind[0] === 'array' ? 'sequence' : kind[0] === 'dictionary' ? 'dictionary' : '(listeners and streams)';
}
