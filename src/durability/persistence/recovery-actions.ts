import type { Dock } from '../../engine/dock.js';
import type { Instance } from '../../runtime/execution/instance.js';
import type { Actor, Runtime } from '../../runtime/execution/runtime.js';
import { Task } from '../../runtime/execution/task.js';
import { reachableFrom } from '../../runtime/snapshot/reachable.js';
import type { ActionInfo } from '../../runtime/values/action.js';
import { Struct, type Layout } from '../../runtime/values/struct.js';

type RecoveryAction = 'onBeginRecovery' | 'onConcludeRecovery';

function actionOf({ actions }: Layout, name: RecoveryAction): ActionInfo | undefined {
  const action = actions.get(name);
  return action?.type.parameters.length === 0 ? action : undefined;
}

class RecoveryCall extends Task implements Actor<null> {
  constructor(
    readonly instance: Instance,
    private readonly name: RecoveryAction,
    private readonly receivers: readonly Struct[],
  ) {
    super();
  }

  perform(runtime: Runtime): void {
    if (this.instance.status === 'running') runtime.act(this, null);
  }

  react(runtime: Runtime): void {
    for (const receiver of this.receivers) actionOf(receiver.layout, this.name)!.run(receiver, runtime.depth);
  }
}

/** Calls the action on each instance that has it, and on each event and aggregate that an instance can reach. */
export function callRecoveryActions(
  { runtime, programs }: Dock,
  name: RecoveryAction,
  instances: readonly Instance[],
): void {
  const hasAction = (object: object): object is Struct => object instanceof Struct && !!actionOf(object.layout, name);
  // Walking a large state takes seconds, and few programs need it.
  const declared = [...programs.definitions.values()].flatMap(({ parts }) => parts);
  const walks = declared.some(
    (symbol) => symbol.kind !== 'monitor' && actionOf(runtime.types.layout(symbol.name)!, name),
  );
  for (const instance of instances) {
    const receivers = (walks ? Array.from(reachableFrom(instance), ([object]) => object) : [instance.globals]).filter(
      hasAction,
    );
    if (receivers.length > 0) runtime.scheduler.post(instance.context, new RecoveryCall(instance, name, receivers));
  }
  runtime.scheduler.runQueued();
}
