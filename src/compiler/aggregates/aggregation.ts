import { isSameValue } from '../../language/expression-facts.js';
import type { AggregateCall, Expression, Query } from '../../language/tree.js';
import { BOOLEAN, FLOAT, type EplType } from '../../language/types.js';
import { RESULT_ONLY } from '../../runtime/streams/rows.js';
import { isOwnIdentity } from '../../runtime/values/dictionary.js';
import { emit, emitCounted, inspect, privateCopy } from '../expressions.js';
import type { InputCode } from '../queries/inputs.js';
import { identityOf } from '../queries/keys.js';
import { guarded, rowsOf, type ProjectionCode, type Step } from '../queries/projection.js';
import { NO_COLUMNS, type RowCode } from '../queries/row-code.js';
import type { Routine } from '../routine.js';
import type { Site } from '../site.js';
import { GroupState, IDENTITY_PLACE, IS_CHANGED_PLACE, SIZE_PLACE, type Formula, type Removal } from './formula.js';
import { formulaFor } from './formulas.js';

/** A value that must outlast `add`, in a column of its row. */
interface Kept {
  readonly name: string;
  readonly ring: 'number' | 'value';
  readonly column: number;
}

interface Use {
  readonly call: AggregateCall;
  readonly formula: Formula;
  readonly args: string[];
  readonly ticket: string;
  readonly kept: Kept[];
}

/**
 * Writes the projection of an aggregating query, with the formulas of its aggregates inline.
 * In `select` and `having`, `g0`, `g1`... are the values of the aggregates.
 */
export function compileAggregation(site: Site, routine: Routine, query: Query, inputs: InputCode[]): ProjectionCode {
  const state = new GroupState(site.outer.script, query.groupBy.length);
  const removal = removalIn(query);
  const used = { ...RESULT_ONLY };
  const keep = (name: string, type: EplType): Kept =>
    type === FLOAT ? { name, ring: 'number', column: used.numbers++ } : { name, ring: 'value', column: used.values++ };
  const uses = query.aggregates.map((call, position): Use => {
    const formula = formulaFor(call, state, removal);
    const args = call.args.map((_, index) => `x${position}_${index}`);
    const ticket = `x${position}`;
    const needed = formula.keepsArguments ? call.args.map(({ type }, index) => ({ name: args[index]!, type })) : [];
    if (formula.ticketType) needed.push({ name: ticket, type: formula.ticketType });
    return {
      call,
      formula,
      args,
      ticket,
      kept: removal === 'never' ? [] : needed.map(({ name, type }) => keep(name, type)),
    };
  });
  const isGroupKnown = knownGroup(query) !== null && !query.where && inputs.every(({ hidesRows }) => !hidesRows);
  const needsValues = inputs.length > 1 || used.values > RESULT_ONLY.values || !isGroupKnown;
  const columns = removal === 'never' ? NO_COLUMNS : { ...used, values: needsValues ? used.values : 0 };
  const rows = rowsOf(inputs, columns);
  const create = (inner: Routine): string =>
    `${inner.at(query.select.span)}return [${state.values.map((initial) => initial(inner)).join(', ')}];`;
  const createValues = site.define([], create);
  const { locate } = state;
  const dropIfEmpty = query.groupBy.length > 0 ? `if (${SIZE_PLACE} === 0) projection.drop(group);` : '';
  return {
    columns,
    add: emitAdd(routine, query, uses, rows, locate),
    remove: removal === 'never' ? null : emitRemove(routine, query, uses, rows, locate),
    aggregation: {
      plan: `{ columns: ${JSON.stringify(state.columns)}, createValues: ${createValues} }`,
      isGroupShared: knownGroup(query) !== null,
      isSelfContained: isSelfContained(query),
      locate,
      mark: `if (${IS_CHANGED_PLACE} === 0) { ${IS_CHANGED_PLACE} = 1; projection.changed[projection.changedCount++] = group; }`,
      settle: `${IS_CHANGED_PLACE} = 0; ${dropIfEmpty}`,
      select: emitSelect(routine, query, uses),
    },
  };
}

function removalIn({ inputs: [input, joined] }: Query): Removal {
  const { window } = input!;
  if (window === 'all') return 'never';
  const evictsByKey = window && (window.unique ?? (window.retain && window.partitionBy[0]));
  return joined || evictsByKey ? 'anyOrder' : 'oldestFirst';
}

/** Whether all the rows of a partition are in one group, because its keys include the group's. */
function groupsArePartitions({ inputs: [input, joined], groupBy }: Query): boolean {
  const { window } = input!;
  if (joined || typeof window !== 'object' || !window.retain || window.every) return false;
  const readsItem = (key: Expression): boolean => (key.kind === 'field' ? readsItem(key.target) : key.kind === 'local');
  return (
    groupBy.length > 0 &&
    groupBy.every((key) => readsItem(key) && window.partitionBy.some((other) => isSameValue(key, other)))
  );
}

function isSelfContained({ aggregates, having, select }: Query): boolean {
  const readsOnlyGroup = (node: Expression): boolean => {
    switch (node.kind) {
      case 'literal':
      case 'aggregate':
      case 'groupKey':
        return true;
      case 'sequence':
        return node.items.every(readsOnlyGroup);
      case 'construct':
        return node.type.kind === 'event' && node.args.every(readsOnlyGroup);
      case 'binary': {
        const cannotFail =
          node.left.type === FLOAT ? node.operator !== '%' : node.type === BOOLEAN && isOwnIdentity(node.left.type);
        return cannotFail && readsOnlyGroup(node.left) && readsOnlyGroup(node.right);
      }
      default:
        return false;
    }
  };
  return (
    aggregates.every(({ aggregate }) => aggregate.kind === 'builtinAggregate') &&
    readsOnlyGroup(select) &&
    (!having || readsOnlyGroup(having))
  );
}

/** The group of every row in `rows`, if they all have the same. */
function knownGroup(query: Query): string | null {
  return query.groupBy.length === 0 ? '0' : groupsArePartitions(query) ? 'rows.group' : null;
}

function own(routine: Routine, value: Expression): string {
  return privateCopy(routine.script, value.type, inspect(routine, value));
}

/** Sets `group`. */
function emitFindGroup(routine: Routine, query: Query, locate: string): string {
  const { where, groupBy, select } = query;
  if (groupBy.length === 0)
    return `group = 0; if (projection.placeCount === 0) ${routine.at(select.span)}projection.open(null, []);`;
  const keys = groupBy.map(({ type }, index) => ({ type, code: `k${index}` }));
  const identify = `${groupBy.map((key, index) => `const k${index} = ${own(routine, key)};`).join('')}
    ${routine.at(groupBy[0]!.span)}const identity = ${identityOf(routine.script, keys)};`;
  const found = `projection.groups.get(identity) ?? projection.open(identity, [${keys.map(({ code }) => code).join(', ')}])`;
  if (!groupsArePartitions(query)) return `${identify} group = ${found};`;
  if (!where) return `group = rows.group; if (group < 0) { ${identify} group = rows.group = ${found}; }`;
  // With all its rows turned away, a partition outlives its group, whose place may go to another.
  return `${identify} group = rows.group;
    { ${locate} if (group < 0 || group >= projection.placeCount || ${IDENTITY_PLACE} !== identity) group = rows.group = ${found}; }`;
}

function emitAdd(routine: Routine, query: Query, uses: Use[], rows: RowCode, locate: string): Step {
  const steps = uses.flatMap(({ call, formula, args, ticket, kept }) => [
    ...call.args.map(
      (arg, index) =>
        `const ${args[index]!} = ${call.aggregate.kind === 'aggregate' ? emit(routine, arg) : own(routine, arg)};`,
    ),
    routine.at(call.span) + formula.add(args, routine, ticket),
    ...kept.map(({ name, ring, column }) => `${rows[ring](column)} = ${name};`),
  ]);
  const findGroup = emitFindGroup(routine, query, locate);
  const ifWanted = guarded(routine, query.where);
  const join = `${SIZE_PLACE}++; ${rows.hasResult ? `${rows.result} = group;` : ''}`;
  const update = `${findGroup} ${locate} ${join} ${steps.join('')}`;
  return (then) => ifWanted(update + then);
}

function emitRemove(routine: Routine, query: Query, uses: Use[], rows: RowCode, locate: string): string {
  const steps = uses.flatMap(({ call, formula, kept }) => [
    ...kept.map(({ name, ring, column }) => `const ${name} = ${rows[ring](column)};`),
    routine.at(call.span) +
      formula.remove(
        kept.map(({ name }) => name),
        routine,
      ),
  ]);
  return `group = ${rows.hasResult ? rows.result : knownGroup(query)!};
    ${locate} ${SIZE_PLACE}--; ${steps.join('')}`;
}

function emitSelect(routine: Routine, { having, select }: Query, uses: Use[]): Step {
  const values = uses.map(
    ({ call, formula }, position) => `${routine.at(call.span)}const g${position} = ${formula.value(routine)};`,
  );
  const ifWanted = guarded(routine, having);
  const evaluate = `const selected = (${emitCounted(routine, select)});`;
  return (then) => `{ ${values.join('')} ${ifWanted(evaluate + then)} }`;
}
