import type { Activity } from '../../runtime/execution/activity.js';
import { DIE, INTERRUPT } from '../../runtime/errors.js';
import { Instance } from '../../runtime/execution/instance.js';
import type { Runtime } from '../../runtime/execution/runtime.js';
import { Task } from '../../runtime/execution/task.js';
import type { ActionCode } from '../../runtime/values/action.js';
import { copyGraph } from '../../runtime/values/graph-copy.js';
import { MAIN_CONTEXT } from '../../runtime/values/handles.js';
import { fieldKey } from '../../runtime/values/struct.js';
import type { SourceLine } from './report.js';
import type { Errand } from './startup.js';

/** An errand as it is compiled. */
export class Chore {
  #inheritance: { readonly value: unknown } | undefined;

  constructor(
    private readonly errand: Errand,
    private readonly code: ActionCode,
    private readonly onFailure: (place: SourceLine, cause: string) => void,
  ) {}

  /** An exception does not end the instance, as it would in `onload`: that would lose all that has just been kept. */
  perform(runtime: Runtime, instance: Instance): void {
    runtime.instance = instance;
    try {
      this.#run(runtime, instance);
    } catch (error) {
      if (error === DIE || error === INTERRUPT) return runtime.monitors.abort(instance, error, undefined);
      const { $type: type, $message: message, trace } = runtime.exceptions.caught(error);
      const place = {
        file: trace.at(-1)?.$filename ?? instance.monitorName,
        line: Number(trace.at(-1)?.$lineNumber ?? 0),
      };
      this.onFailure(place, `${type} - ${message}`);
    }
  }

  #run(runtime: Runtime, { id, globals }: Instance): void {
    const { inherited } = this.errand;
    if (!inherited) return void this.code(globals, runtime.depth);
    const key = fieldKey(inherited.name);
    if (!this.#inheritance) {
      // For `context.current()`. The instance that ran `onload` there may have ended.
      runtime.instance = new Instance(id, runtime.scheduler.open(MAIN_CONTEXT), globals);
      this.code(globals, runtime.depth);
      this.#inheritance = { value: globals[key] };
    }
    globals[key] = copyGraph(this.#inheritance.value, 'spawn');
  }
}

/**
 * Brings the instances of one context up to date, before any event can reach them. What is new starts before what is
 * lost goes, so that a stream which both read stays open.
 */
export class Resumption extends Task {
  readonly chores: [Instance, Chore][] = [];
  readonly lost: Activity[] = [];

  perform(runtime: Runtime): void {
    for (const [instance, chore] of this.chores) if (instance.status === 'running') chore.perform(runtime, instance);
    for (const activity of this.lost) activity.quit();
    const bereft = new Set(this.lost.map(({ instance }) => instance));
    for (const instance of bereft) if (instance.activities === null) runtime.monitors.end(instance, 'NO_LISTENERS');
  }
}
