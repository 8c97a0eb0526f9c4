import { RESULT_ONLY } from '../../runtime/streams/rows.js';
import type { Routine } from '../routine.js';
import type { Site } from '../site.js';
import type { Clauses, Define, InputCode, Sink } from './inputs.js';
import type { ProjectionCode } from './projection.js';
import { appendRow, LOCATE_NEWEST, LOCATE_ROW } from './row-code.js';

const JOIN_SIDE: Sink = { columns: RESULT_ONLY, remove: 'window.sink.remove(rows, row);' };
const RUN_LISTENER = 'if (listener.live === true) listener.plan.body(listener.self, listener.frame, selected);';

/**
 * V8 leaves out a branch with a call that has never been made. A bare `return` would always stay, and make it allocate the
 * selected event even where only a listener's body, inlined, ever reads it.
 */
const passOn = (selected: unknown): unknown => selected;

/**
 * Puts the statements of a query's windows and projection together into the functions of its plan. Each step is written
 * once, and appears both in a function of its own, for lots, joins and timers, and inline in `accept`.
 */
export class Activations {
  /** Ends a stretch of the program's own code, so that a stack trace does not blame it for what follows. */
  private readonly unmarked: string;
  private readonly defineFunction: Define;
  private readonly mark: string;
  private readonly passedOn: string;

  constructor(
    site: Site,
    routine: Routine,
    /** The variables for the items. */
    private readonly items: string[],
    private readonly inputs: InputCode[],
    private readonly projection: ProjectionCode,
  ) {
    this.unmarked = routine.script.marker(undefined);
    this.passedOn = `${routine.script.link(passOn)}(selected)`;
    this.mark = projection.aggregation?.mark ?? '';
    this.defineFunction = (parameters, body) => site.finish(routine, parameters, body);
  }

  /** Returns the fields of the `QueryPlan`. */
  define(): string[] {
    const { defineFunction: define, items, inputs, projection, mark } = this;
    const sink = inputs.length > 1 ? JOIN_SIDE : this.sink(mark);
    for (const input of inputs) input.defineSteps(define, sink);
    const add = projection.add(projection.aggregation ? mark : 'projection.output(selected);');
    const finish = define(['projection', 'windows', 'listener'], this.emitFinish(sink));
    const accept = this.emitAccept(`return ${finish}(self, f, projection, windows, listener);`);
    return [
      `add: ${define(['projection', 'rows', 'row', ...items], `let group; ${LOCATE_ROW} ${add}`)}`,
      `remove: ${define(['projection', 'rows', 'row'], `let group; ${LOCATE_ROW} ${this.sink(mark).remove ?? ''}`)}`,
      `finish: ${finish}`,
      `accept: ${accept && define([items[0]!, 'query', 'listener'], `const { projection, windows } = query; ${accept}`)}`,
    ];
  }

  /** The projection, where an aggregation does `then` with the group that lost a row. */
  private sink(then: string): Sink {
    const { columns, remove, aggregation } = this.projection;
    return { columns, remove: remove && remove + this.unmarked + (aggregation ? then : '') };
  }

  /** Reports the groups that changed. After that, the rows that stay for one activation leave. */
  private emitFinish(sink: Sink): string {
    const { aggregation } = this.projection;
    const forEachChanged = (step: string): string =>
      aggregation
        ? `for (let index = 0; index < projection.changedCount; index++) {
            group = projection.changed[index]; ${aggregation.locate} ${step} ${this.unmarked} ${aggregation.settle}
          }
          projection.changedCount = 0;`
        : '';
    // A lot is complete before its listener runs, but nobody can tell if the two have nothing to do with each other.
    const canInterleave = aggregation?.isSelfContained && this.inputs.every(({ window }) => window !== 'lot');
    const output = `${canInterleave ? `${this.unmarked} if (listener !== null) { ${RUN_LISTENER} } else` : ''}
      if (projection.changedCount === 1) sole = ${this.passedOn}; else projection.output(selected);`;
    const report = forEachChanged(aggregation?.select(output) ?? '');
    const departures = this.inputs.map((input, side) => {
      if (input.window !== 'lot') return '';
      const evict = input.emitEvict('0', sink);
      return `{ const window = windows[${side}], { rows } = window; ${evict} ${forEachChanged('')} }`;
    });
    return `let group, sole; ${report} ${departures.join('')} return sole;`;
  }

  private emitAccept(finish: string): string | null {
    const { window } = this.inputs[0]!;
    if (this.inputs.length > 1 || (typeof window === 'object' && window.every)) return null;
    const { add, remove, aggregation } = this.projection;
    const handOver = `${this.unmarked} if (listener === null) return ${this.passedOn}; ${RUN_LISTENER} return;`;
    const enter = this.emitEntry(window);
    if (!aggregation) return `${enter(add(handOver))} ${this.unmarked} ${remove === null ? '' : finish}`;
    // Most items change only their own group, which needs no list of changed groups.
    const ifSole =
      window === 'lot' ? '' : `if (projection.changedCount === 0) { ${aggregation.select(handOver)} return; }`;
    return `let group = -1; ${enter(add(ifSole))}
      if (group >= 0) { ${aggregation.locate} ${this.mark} }
      ${this.unmarked} ${finish}`;
  }

  /** Takes the item into the window, and does `then` if its row is still there when the limits have been applied. */
  private emitEntry(window: Clauses | 'lot' | 'all'): (then: string) => string {
    const { projection } = this;
    if (typeof window === 'string') {
      if (projection.remove === null) return (then) => `const rows = windows[0].rows, at = 0; ${then}`;
      return (then) => `const { rows } = windows[0]; ${appendRow('rows.grow(1)')} ${LOCATE_NEWEST} ${then}`;
    }
    const { partitionKey, within } = window;
    const item = this.items[0]!;
    // A row that makes room in the item's own group needs no mark of its own, unless other groups may come after it.
    const sink = this.sink(projection.aggregation?.isGroupShared && !within ? '' : `${this.mark} group = -1;`);
    return (then) => `const window = windows[0];
      const rows = ${partitionKey ? `window.partitionAt(${partitionKey}(self, f, ${item}))` : 'window.solePartition'};
      ${this.inputs[0]!.emitArrival(window, item, sink)}
      if (rows.size > 0) { ${LOCATE_NEWEST} ${then} }`;
  }
}
