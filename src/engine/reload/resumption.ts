import type { Activity } from '../../runtime/execution/activity.js';
import { DIE, INTERRUPT } from '../../runtime/errors.js';
import type { Instance } from '../../runtime/execution/instance.js';
import type { Runtime } from '../../runtime/execution/runtime.js';
import { Task } from '../../runtime/execution/task.js';
import type { ActionCode } from '../../runtime/values/action.js';
import { formatWarning } from './report.js';

/**
 * Brings the instances of one context up to date, before any event can reach them. What is new starts before what is
 * lost goes, so that a stream which both read stays open.
 */
export class Resumption extends Task {
  readonly errands: [Instance, ActionCode][] = [];
  readonly lost: Activity[] = [];

  constructor(private readonly warnings: Set<string>) {
    super();
  }

  perform(runtime: Runtime): void {
    for (const [instance, run] of this.errands) if (instance.status === 'running') this.#run(runtime, instance, run);
    for (const activity of this.lost) activity.quit();
    const bereft = new Set(this.lost.map(({ instance }) => instance));
    for (const instance of bereft) if (instance.activities === null) runtime.monitors.end(instance, 'NO_LISTENERS');
  }

  /** An exception does not end the instance, as it would in `onload`: that would lose all that has just been kept. */
  #run(runtime: Runtime, instance: Instance, run: ActionCode): void {
    runtime.instance = instance;
    try {
      run(instance.globals, runtime.depth);
    } catch (error) {
      if (error === DIE || error === INTERRUPT) return runtime.monitors.abort(instance, error, undefined);
      const { $type: type, $message: message, trace } = runtime.exceptions.caught(error);
      const place = {
        file: trace.at(-1)?.$filename ?? instance.monitorName,
        line: Number(trace.at(-1)?.$lineNumber ?? 0),
      };
      this.warnings.add(
        formatWarning(place, `this failed, and the instance carries on without it: ${type} - ${message}`),
      );
    }
  }
}
