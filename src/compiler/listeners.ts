import type { Binding, ExpressionOf, Pattern, Statement } from '../language/tree.js';
import { Pool } from '../runtime/collections/pool.js';
import { listen, listenForKey } from '../runtime/patterns/listen.js';
import { Correlation } from '../runtime/patterns/roster.js';
import { listenToStream } from '../runtime/streams/stream.js';
import { callLinked } from './expressions.js';
import { flatten, isCorrelation, type FlatPattern } from './flat-patterns.js';
import { declarePattern } from './patterns.js';
import { emitInputStream } from './queries.js';
import type { Routine } from './routine.js';
import type { Script } from './script.js';
import { Site } from './site.js';
import { boundValue, emitBinding, emitStatement } from './statements.js';
import { declareTemplate, matchedItem, onlyReads, receiverOf } from './templates.js';

/** `isAnonymous` says that the handle is dropped. */
export function emitListen(routine: Routine, node: ExpressionOf<'listen'>, isAnonymous = false): string {
  const { pattern, body, handle, span } = node;
  const site = new Site(routine, span, isAnonymous);
  const flat = flatten(pattern);
  const form = flat ? flatFields(site, flat, body, isAnonymous) : treeFields(site, pattern, body);
  const plan = routine.scope.declarePlan(
    'listener',
    () => `${form()}, place: ${site.place}, handleSlot: ${site.handleSlot(handle)}`,
  );
  const start = flat && isAnonymous && isCorrelation(flat) ? listenForKey : listen;
  return callLinked(routine, span, start, ['rt', routine.depth(), plan, 'self', site.frame(handle)]);
}

function treeFields(site: Site, pattern: Pattern, body: Statement): () => string {
  const root = declarePattern(site, pattern, false);
  const code = site.defineBody([], (inner) => emitStatement(inner, body));
  return () => `kind: "tree", pattern: ${root}, body: ${code}`;
}

function flatFields(site: Site, flat: FlatPattern, body: Statement, isAnonymous: boolean): () => string {
  const { script } = site.outer;
  const { trigger, repeats, hasWithin, parts } = flat;
  const { binding } = trigger;
  const limits: string[] = [];
  const plans = parts.map((part) => {
    if (part.kind !== 'template') {
      limits.push(site.defineValue(part));
      return `{ kind: "wait", seconds: ${limits.at(-1)!} }`;
    }
    return declareTemplate(site, part, {
      repeats: repeats && part === trigger,
      bind: 'null',
      receiver: receiverOf(part.binding),
    });
  });
  const { body: code, writeKeep } = site.defineFrugalBody(['e'], (inner) => {
    if (binding?.target.kind === 'local') inner.received = binding.target.variable;
    return (binding ? receive(inner, binding, matchedItem(inner, trigger)) : '') + emitStatement(inner, body);
  });
  const spare = isAnonymous ? script.link(new Pool()) : 'null';
  const templates = plans.filter((_, index) => parts[index]!.kind === 'template');
  // Even with a handle, since it may take over the roster of a version that had none.
  const correlation = isCorrelation(flat) ? newCorrelation(script, templates, limits) : 'null';
  const matching = `trigger: ${plans[parts.indexOf(trigger)]!}, parts: [${plans.join(', ')}], hasWithin: ${hasWithin}`;
  return () =>
    `kind: "flat", ${matching}, keep: ${writeKeep()}, body: ${code}, spare: ${spare}, correlation: ${correlation}`;
}

function newCorrelation(script: Script, templates: string[], limits: string[]): string {
  const shapes = templates.map((template) => `${template}.shape`).join(', ');
  const shortest = `(self, f) => Math.min(${limits.map((limit) => `${limit}(self, f)`).join(', ')})`;
  return `new ${script.link(Correlation)}([${shapes}], ${limits.length > 0 ? shortest : 'null'})`;
}

/** With one item for each run of a body, a coassigned local is simply a variable of that body. */
function receive(routine: Routine, binding: Binding, item: string): string {
  const { target } = binding;
  if (target.kind !== 'local') return emitBinding(routine, binding, item);
  return `let ${routine.declare(target.variable)} = ${boundValue(routine, binding, item)};`;
}

export function emitStreamListen(routine: Routine, node: ExpressionOf<'streamListen'>): string {
  const { binding, handle, span } = node;
  const site = new Site(routine, span);
  const stream = emitInputStream(routine, node.stream, receiverOf(binding));
  const body = site.defineBody(['e'], (inner) => receive(inner, binding, 'e') + emitStatement(inner, node.body));
  const plan = routine.scope.declarePlan('streamListener', () => {
    const { script } = routine;
    const changes = onlyReads(script, receiverOf(binding)) ? 'null' : script.type(binding.itemType);
    return `perLot: ${node.perLot}, body: ${body}, changes: ${changes}, place: ${site.place}, handleSlot: ${site.handleSlot(handle)}`;
  });
  return callLinked(routine, span, listenToStream, ['rt', stream, plan, 'self', site.frame(handle)]);
}
