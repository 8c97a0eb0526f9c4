import type { Engine } from '../../engine/engine.js';
import { EplError, withDeepTrace } from '../../runtime/errors.js';
import { formatPlace } from '../../runtime/execution/exceptions.js';
import type { Instance } from '../../runtime/execution/instance.js';
import { formatTraceElement } from '../../runtime/values/exception.js';

/** For a callback of the engine: where its EPL is at, in the form of a stack trace. */
export function runningPlace({ dock: { runtime } }: Engine): string[] {
  const { trace } = runtime.exceptions.caught(withDeepTrace(() => new EplError('IllegalStateException', '')));
  if (trace.length > 0) return trace.map(formatTraceElement);
  // A loop of events or timers is caught between two listeners. If its instance has just one place, that is to blame.
  const instance = runtime.instance as Instance | undefined;
  if (!instance) return [];
  const places = new Set(Array.from(instance.liveActivities(), ({ place }) => formatPlace(place)));
  const { file, span } = instance.globals.layout.symbol.origin!;
  const [place] = places.size === 1 ? places : [`${file.name}:${file.lineAt(span.start)}`];
  return [`${instance.monitorName}() ${place}`];
}
