import { raise } from '../../../runtime/errors.js';
import type { Runtime } from '../../../runtime/execution/runtime.js';
import { formatFloat } from '../../../runtime/values/float.js';
import { Chunk } from '../../../runtime/values/handles.js';
import { quote } from '../../../runtime/values/text.js';
import type { EngineOptions } from '../../options.js';
import type { NativeMethod, NativePlugin } from '../native-plugin.js';
import { MAX_TIME_MS } from './calendar.js';
import { formatTime } from './format.js';
import { memoize } from './memoize.js';
import { parseTime } from './parse.js';
import { compilePattern, PatternError, type Pattern } from './pattern.js';
import { findZone, namedZone, startOfDay, UNKNOWN_ZONE } from './zone.js';

const OWNER = 'TimeFormatPlugin';
const CACHE_SIZE = 1024;
/** How far short of a millisecond a time may fall, through rounding in sums, and still count as it. */
const TOLERANCE_SECONDS = 5e-7;

/** Null stands for the engine's own zone. */
type ZoneName = string | null;

/** The content of a chunk. Snapshots store it as it is, so it holds only the arguments. */
interface Compiled {
  readonly pattern: string;
  readonly zone: ZoneName;
}

function wholeMilliseconds(time: number): number {
  const nearest = Math.round(time * 1000);
  if (!(Math.abs(nearest) <= MAX_TIME_MS)) raise('PluginException', `The time ${formatFloat(time)} has no date`);
  return nearest / 1000 - time > TOLERANCE_SECONDS ? nearest - 1 : nearest;
}

function compiledIn(chunk: Chunk | null): Compiled {
  if (chunk?.owner === OWNER) return chunk.content as Compiled;
  return raise('PluginException', 'This is not a compiled time pattern: get one from compilePattern');
}

/** A method in its three forms: for the engine's zone, for UTC, and with the name of a zone as a last argument. */
function inEachZone(
  name: string,
  parameters: string,
  result: string,
  call: (zone: ZoneName, ...args: never[]) => unknown,
): Record<string, NativeMethod> {
  const signature = `action<${parameters}> returns ${result}`;
  return {
    [name]: { signature, call: (...args) => call(null, ...args) },
    [`${name}UTC`]: { signature, call: (...args) => call('UTC', ...args) },
    [`${name}WithTimeZone`]: {
      signature: `action<${parameters}, string> returns ${result}`,
      call: (...args) => call(args.pop()!, ...args),
    },
  };
}

export function createTimeFormatPlugin(runtime: Runtime, options: EngineOptions): NativePlugin {
  const warnOnce = memoize(CACHE_SIZE, (message: string) => runtime.host.log('WARN', message, runtime.instance.name));

  const zoneNamed = memoize(CACHE_SIZE, (name: ZoneName) => {
    const zone = name === null ? namedZone(options.timeZone) : findZone(name);
    if (!zone) warnOnce(`Unknown time zone ${quote(name!)}; using GMT`);
    return zone ?? UNKNOWN_ZONE;
  });

  const compiled = memoize(CACHE_SIZE, (source: string): Pattern | PatternError => {
    try {
      return compilePattern(source);
    } catch (error) {
      if (error instanceof PatternError) return error;
      throw error;
    }
  });

  const format = (zone: ZoneName, time: number, source: string): string => {
    const pattern = compiled(source);
    if (pattern instanceof PatternError) raise('PluginException', pattern.message);
    return formatTime(pattern, zoneNamed(zone), wholeMilliseconds(time));
  };

  // Programs test the result for NaN and expect no exception.
  const parse = (zone: ZoneName, source: string, text: string): number => {
    const pattern = compiled(source);
    if (!(pattern instanceof PatternError)) return parseTime(pattern, zoneNamed(zone), text) / 1000;
    warnOnce(pattern.message);
    return NaN;
  };

  const midnight = (zone: ZoneName, time: number): number =>
    startOfDay(zoneNamed(zone), wholeMilliseconds(time)) / 1000;

  return {
    methods: {
      getTime: { signature: 'action<> returns float', isExternal: true, call: () => Date.now() / 1000 },
      getMicroTime: { signature: 'action<> returns float', isExternal: true, call: () => performance.now() / 1000 },
      ...inEachZone('format', 'float, string', 'string', format),
      ...inEachZone('parse', 'string, string', 'float', parse),
      ...inEachZone('parseTime', 'string, string', 'float', parse),
      ...inEachZone('dateComponent', 'float', 'float', midnight),
      ...inEachZone('timeComponent', 'float', 'float', (zone, time: number) => time - midnight(zone, time)),
      ...inEachZone(
        'compilePattern',
        'string',
        'chunk',
        (zone, pattern: string) => new Chunk(OWNER, { pattern, zone }),
      ),
      parseTimeFromPattern: {
        signature: 'action<chunk, string> returns float',
        call(chunk: Chunk | null, text: string): number {
          const { zone, pattern } = compiledIn(chunk);
          return parse(zone, pattern, text);
        },
      },
      formatFromPattern: {
        signature: 'action<chunk, float> returns string',
        call(chunk: Chunk | null, time: number): string {
          const { zone, pattern } = compiledIn(chunk);
          return format(zone, time, pattern);
        },
      },
    },
  };
}
