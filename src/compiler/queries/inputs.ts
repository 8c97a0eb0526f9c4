import type { Expression, QueryInput, Variable, Window } from '../../language/tree.js';
import { INTEGER } from '../../language/types.js';
import { checkedCount } from '../../runtime/streams/count-window.js';
import type { Columns } from '../../runtime/streams/rows.js';
import { checkedDuration } from '../../runtime/streams/time-window.js';
import type { Site } from '../site.js';
import { defineKey } from './keys.js';
import { appendRow, LOCATE_NEWEST, RowCode } from './row-code.js';

/** The names of the functions for the clauses that a window has. */
export type Clauses = Readonly<Record<'every' | 'partitionKey' | 'within' | 'retain' | 'uniqueKey', string | null>>;

/** Makes a function of the query from its statements, and returns its name. */
export type Define = (parameters: string[], body: string) => string;

/** What the rows of a window go to: the projection, or one side of a join. */
export interface Sink {
  readonly columns: Columns;
  /** Statements for a `row` that leaves, unless it need not hear of that. */
  readonly remove: string | null;
}

/**
 * Compiles one input of a query, in two steps. Its clauses come first, since that is their order in the frame. The
 * statements that move the `rows` of `window` have to wait for the sink, which decides on their columns.
 */
export class InputCode {
  readonly window: Clauses | 'lot' | 'all';
  /** Its `InputPlan`. */
  readonly plan: string;
  /** The rest of its `WindowPlan`, which is written last. */
  private readonly fields: string[] = [];

  constructor(
    private readonly site: Site,
    { item, window, joinKey }: QueryInput,
  ) {
    const clauses = (this.window = typeof window === 'object' ? defineClauses(site, window, item) : (window ?? 'lot'));
    const plan =
      typeof clauses === 'string'
        ? `"${clauses}"`
        : site.outer.scope.declarePlan('window', () => this.windowFields(clauses));
    this.plan = `{ window: ${plan}, joinKey: ${defineKey(site, joinKey ? [joinKey] : [], item)} }`;
  }

  /** Whether it has `with unique`, which needs the `RESULT` column to tell what is hidden. */
  get hidesRows(): boolean {
    return typeof this.window === 'object' && this.window.uniqueKey !== null;
  }

  /** Adds the window's own columns to those of its sink. */
  widen({ numbers, values }: Columns): Columns {
    const { window } = this;
    const timing = typeof window === 'string' || !window.within ? 0 : window.partitionKey ? 2 : 1;
    return { numbers: numbers + timing, values: values + (this.hidesRows ? 1 : 0) };
  }

  /** Completes the `WindowPlan`, if it has one. */
  defineSteps(define: Define, sink: Sink): void {
    const { window } = this;
    if (typeof window === 'string') return;
    const prologue = 'const projection = window.sink; let group;';
    this.fields.push(
      `columns: ${JSON.stringify(this.widen(sink.columns))}`,
      `arrivalColumn: ${sink.columns.numbers}`,
      `applyLimits: ${define(['window', 'rows', 'row', 'item'], prologue + this.emitLimits(window, 'item', sink))}`,
      `expire: ${window.within && define(['window', 'rows', 'keep'], prologue + this.emitExpiry(sink))}`,
    );
  }

  emitEvict(keep: string, sink: Sink): string {
    const drop = this.window === 'lot' ? '' : `if (${keep} === 0) window.dropIfEmpty(rows);`;
    return this.emitShift(`size > ${keep}`, sink) + drop;
  }

  private emitExpiry(sink: Sink): string {
    const arrival = this.arrivalIn(sink);
    return `const at = rows.headPlace, oldest = ${arrival};
      ${this.emitShift(`size > keep && ${arrival} === oldest`, sink)} window.dropIfEmpty(rows);`;
  }

  private arrivalIn({ columns }: Sink): string {
    return new RowCode(this.widen(columns)).number(columns.numbers);
  }

  /** Takes in an item that comes alone, and applies the limits. If any row is left, the newest is the item's. */
  emitArrival(clauses: Clauses, item: string, sink: Sink): string {
    const { within, retain, uniqueKey } = clauses;
    const seconds = within && `${this.link(checkedDuration)}(${within}(self, f))`;
    // With one limit, the usual item needs none of the window's bookkeeping.
    if (!within && !uniqueKey)
      return `${this.emitRetain(retain!)}
        if (rows.size >= limit) { ${this.emitShift('size >= limit && size > 0', sink, 'true')} }
        if (limit > 0) { ${appendRow('rows.grow(limit)')} } else window.dropIfEmpty(rows);`;
    if (!retain)
      return `const seconds = ${seconds}, { time } = rt;
        if (window.isTimed(time, seconds)) {
          ${appendRow('window.makeRoom(rows, time)')} ${LOCATE_NEWEST} ${this.arrivalIn(sink)} = time;
        } else { window.pushRow(rows, time); window.checkExpiry(rt, seconds); rows.unseen = 0; }`;
    return `const row = ${within ? 'window.pushRow(rows, rt.time)' : 'rows.push(window.limit)'};
      ${this.emitLimits(clauses, item, sink)} ${seconds ? `window.checkExpiry(rt, ${seconds});` : ''} rows.unseen = 0;`;
  }

  /** For `row`, which has just been added. */
  private emitLimits({ uniqueKey, retain }: Clauses, item: string, sink: Sink): string {
    if (!retain) return '';
    return `${uniqueKey ? `window.replace(rows, row, ${uniqueKey}(self, f, ${item}));` : ''}
      ${this.emitRetain(retain)} if (rows.size > limit) { ${this.emitEvict('limit', sink)} }`;
  }

  private emitRetain(retain: string): string {
    return `const limit = (window.limit = Number(${this.link(checkedCount)}(${retain}(self, f), 0, "retain")));`;
  }

  /** Drops the oldest rows. `wasShown` tells whether the sink has had one, for rows that have no result to tell. */
  private emitShift(condition: string, { columns, remove }: Sink, wasShown = 'size > rows.unseen'): string {
    const rows = new RowCode(this.widen(columns));
    const release = this.hidesRows ? 'window.releaseKey(rows, row);' : '';
    const wasAdded = rows.hasResult ? `${rows.result} !== undefined` : wasShown;
    return rows.shiftWhile(condition, release + (remove === null ? '' : `if (${wasAdded}) { ${remove} }`));
  }

  private link(helper: unknown): string {
    return this.site.outer.script.link(helper);
  }

  private windowFields({ every, partitionKey, within }: Clauses): string {
    return [
      `partitionKey: ${partitionKey}`,
      `within: ${within}`,
      `period: ${within ? every : null}`,
      `batchSize: ${within ? null : every}`,
      ...this.fields,
    ].join(', ');
  }
}

/** Without `retain`, partitions make no difference, and `with unique` is the same as keeping one item for each key. */
function simplify(window: Window): Window {
  const { retain, unique, partitionBy } = window;
  if (retain) return window;
  if (!unique) return { ...window, partitionBy: [] };
  const one: Expression = { kind: 'literal', value: 1n, type: INTEGER, span: unique.span };
  return { ...window, partitionBy: [...partitionBy, unique], retain: one, unique: undefined };
}

function defineClauses(site: Site, window: Window, item: Variable): Clauses {
  const { every, partitionBy, within, retain, unique } = simplify(window);
  const define = (limit: Expression | undefined): string | null => (limit ? site.defineValue(limit) : null);
  return {
    every: define(every),
    partitionKey: defineKey(site, partitionBy, item),
    within: define(within),
    retain: define(retain),
    uniqueKey: defineKey(site, unique ? [unique] : [], item),
  };
}
