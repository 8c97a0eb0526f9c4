import { EXCEPTION } from '../builtins/events.js';
import type { Origin, Reporter } from '../diagnostics/diagnostic.js';
import { nearestName } from '../diagnostics/spelling.js';
import type { Span } from '../source.js';
import {
  actionNamed,
  addField,
  type ActionSymbol,
  type AggregateSymbol,
  type AnnotationUse,
  type EventSymbol,
  type MemberSymbol,
  type MonitorSymbol,
  type ParameterSymbol,
  type Structure,
} from '../symbols.js';
import type * as ast from '../syntax/ast.js';
import { actionOf, containerOf, INVALID, isInvalid, isPrimitive, sameType, STRING, VOID } from '../types.js';
import { checkSignedLiteral } from './literals.js';
import { describeDefinition, type TypeScope } from './type-scope.js';

/** Constructors and actions become JavaScript functions, whose arguments all go on the stack. */
const MAX_FIELDS = 10_000;
const MAX_PARAMETERS = 1000;

const PLAIN_ACTION = actionOf([], VOID);
const ONDIE_WITH_CAUSE = actionOf([containerOf('optional', EXCEPTION), containerOf('optional', STRING)], VOID);

export interface Declared {
  readonly symbol: Structure;
  readonly node: ast.Declaration;
  /** The earlier definition of this name, which this one must repeat exactly. */
  readonly repeats: Structure | undefined;
  readonly members: Map<ast.Member, MemberSymbol>;
}

export function monitorAround(symbol: Structure): MonitorSymbol | undefined {
  return symbol.kind === 'monitor' ? symbol : symbol.monitor;
}

/** Turns a file's declarations into symbols: first all names, so that any may refer to any, then their members. */
export class Declarer {
  readonly #declared: Declared[] = [];
  readonly #reporter: Reporter;

  constructor(private readonly types: TypeScope) {
    this.#reporter = types.reporter;
  }

  declare(file: ast.FileSyntax): Declared[] {
    for (const node of file.declarations) this.#declareName(node, undefined);
    for (const name of file.usings) this.types.addUsing(name);
    for (const declared of this.#declared) this.#declareMembers(declared);
    this.types.declarationsDone();
    const finite = new Set<EventSymbol>();
    for (const { symbol, node, repeats } of this.#declared) {
      if (repeats) this.#checkRepeat(symbol, repeats, node.name);
      else if (symbol.kind === 'event') this.#checkFinite(symbol, new Set(), finite);
      else if (symbol.kind === 'monitor') this.#checkLifecycle(symbol, node.name);
      else this.#checkAggregate(symbol, node.name);
    }
    return this.#declared;
  }

  #origin(span: Span): Origin {
    return { file: this.#reporter.file, span };
  }

  #declareName(node: ast.Declaration, monitor: MonitorSymbol | undefined): void {
    const name = monitor ? `${monitor.name}.${node.name.text}` : this.types.qualify(node.name.text);
    const common = { name, origin: this.#origin(node.name), fields: [], members: new Map(), monitor };
    const symbol: Structure =
      node.kind === 'event'
        ? { kind: 'event', ...common, annotations: [], fingerprint: node.fingerprint }
        : node.kind === 'monitor'
          ? { kind: 'monitor', ...common, persistent: node.persistent }
          : {
              kind: 'aggregate',
              ...common,
              fingerprint: node.fingerprint,
              boundedness: node.boundedness,
              parameters: [],
              result: INVALID,
            };
    const earlier = this.types.catalog.get(name);
    const origin = earlier && 'origin' in earlier ? earlier.origin : undefined;
    let repeats: Structure | undefined;
    if (!earlier) {
      this.types.catalog.add(symbol);
    } else if (origin?.file === this.#reporter.file) {
      this.#reporter.report(node.name, 'duplicateName', name).note(origin, 'the first declaration');
      return;
    } else if (origin && (earlier.kind === 'event' || earlier.kind === 'aggregate') && earlier.kind === symbol.kind) {
      repeats = earlier;
      this.types.needs.add(earlier);
    } else {
      this.#reporter
        .report(node.name, 'conflictingDefinition', name, `is already the name of ${describeDefinition(earlier)}`)
        .note(origin, 'the earlier definition');
      return;
    }
    this.types.observer?.declares?.(node.name, repeats ?? symbol);
    this.#declared.push({ symbol, node, repeats, members: new Map() });
    for (const member of node.members) {
      if (!('members' in member)) continue;
      if (symbol.kind === 'monitor' && member.kind !== 'monitor') this.#declareName(member, symbol);
      else this.#reporter.report(member.name, 'misplaced', `this ${member.kind}`, `inside ${describeOwner(symbol)}`);
    }
  }

  #declareMembers({ symbol, node, repeats, members }: Declared): void {
    const monitor = monitorAround(symbol);
    this.types.enter(symbol);
    if (symbol.kind === 'event' && node.kind === 'event') {
      symbol.annotations.push(...this.#annotations(node.annotations, 'event', monitor));
    } else if (symbol.kind === 'aggregate' && node.kind === 'aggregate') {
      symbol.parameters.push(...this.#parameters(node.parameters, monitor));
      symbol.result = this.types.resolve(node.result, monitor);
    }
    for (const member of node.members) {
      if ('members' in member) continue;
      const earlier = symbol.members.get(member.name.text);
      if (earlier) {
        this.#reporter
          .report(member.name, 'duplicateName', member.name.text)
          .note(earlier.origin, 'the first declaration');
        continue;
      }
      const declared = this.#declareMember(symbol, member);
      symbol.members.set(declared.name, declared);
      members.set(member, declared);
      this.types.observer?.declares?.(member.name, repeats?.members.get(declared.name) ?? declared);
    }
    if (symbol.fields.length > MAX_FIELDS) this.#reporter.report(node.name, 'tooLarge', 'fields', MAX_FIELDS);
  }

  #declareMember(owner: Structure, node: Exclude<ast.Member, ast.Declaration>): MemberSymbol {
    const monitor = monitorAround(owner);
    const named = { name: node.name.text, origin: this.#origin(node.name) };
    const forbid = (span: Span, what: string): void => {
      this.#reporter.report(span, 'misplaced', what, `in ${describeOwner(owner)}`);
    };
    switch (node.kind) {
      case 'field':
        if (node.value && owner.kind === 'event') forbid(node.value, "a field's initial value");
        if (node.wildcard && owner.kind !== 'event') forbid(node, "'wildcard'");
        return addField(owner, { ...named, type: this.types.resolve(node.type, monitor), wildcard: node.wildcard });
      case 'constant':
        if (owner.kind === 'aggregate') forbid(node.name, 'a constant');
        return { kind: 'constant', ...named, ...this.#constant(node, monitor) };
      case 'import': {
        const { plugins } = this.types.catalog;
        const library = node.library.text;
        const methods = plugins.get(library);
        if (!methods) {
          this.#reporter
            .report(node.library, 'unknownPlugin', library)
            .suggest(nearestName(library, plugins.keys()))
            .help(
              "C++ and Java plug-ins need the vendor's runtime; configure a Python or JavaScript one under eplPlugins",
            );
        }
        return { kind: 'plugin', ...named, library, methods };
      }
      case 'action': {
        if (node.isStatic && owner.kind !== 'event') forbid(node.name, 'a static action');
        const parameters = this.#parameters(node.parameters, monitor);
        const type = actionOf(
          parameters.map((parameter) => parameter.type),
          this.types.resolveResult(node.result, monitor),
        );
        const annotations = this.#annotations(node.annotations, 'action', monitor);
        const isStatic = node.isStatic && owner.kind === 'event';
        return { kind: 'action', ...named, owner, isStatic, parameters, type, annotations };
      }
    }
  }

  #constant(node: ast.ConstantDeclaration, monitor: MonitorSymbol | undefined): ConstantValue {
    const type = this.types.resolve(node.type, monitor);
    const literal = checkSignedLiteral(this.#reporter, node.value);
    if (!isPrimitive(type) && !isInvalid(type)) {
      this.#reporter.report(node.type, 'typeMismatch', 'boolean, integer, float, decimal or string', type.name);
    } else if (!literal) {
      this.#reporter
        .report(node.value, 'misplaced', 'an expression', 'in a constant')
        .help('a constant takes a literal');
    } else if (!sameType(literal.type, type)) {
      this.#reporter.report(node.value, 'typeMismatch', type.name, literal.type.name);
    }
    return { type, value: literal?.value ?? 0n };
  }

  #parameters(nodes: ast.Parameter[], monitor: MonitorSymbol | undefined): ParameterSymbol[] {
    const excess = nodes[MAX_PARAMETERS];
    if (excess) this.#reporter.report(excess.name, 'tooLarge', 'parameters', MAX_PARAMETERS);
    return nodes.map(({ name, type }) => ({ name: name.text, type: this.types.resolve(type, monitor) }));
  }

  #annotations(
    nodes: ast.Annotation[],
    target: 'event' | 'action',
    monitor: MonitorSymbol | undefined,
  ): AnnotationUse[] {
    return nodes.flatMap((node) => {
      const definition = this.types.lookup(node.name.text, monitor);
      this.types.observe(node.name, 'annotation', monitor, definition);
      const literals = node.args.flatMap((arg) => checkSignedLiteral(this.#reporter, arg) ?? []);
      const complain = (problem: string): [] => {
        this.#reporter.report(node, 'badAnnotation', node.name.text, problem);
        return [];
      };
      if (!definition) {
        const advice = this.#reporter.report(node.name, 'badAnnotation', node.name.text, 'is unknown');
        this.types.advise(advice, node.name.text, monitor, []);
        return [];
      }
      if (definition.kind !== 'annotation') return complain(`names ${describeDefinition(definition)}`);
      if (definition.target !== target) return complain(`belongs on an ${definition.target}`);
      const wanted = definition.parameters.map((type) => type.name).join(', ');
      if (literals.length !== node.args.length || literals.map(({ type }) => type.name).join(', ') !== wanted) {
        return complain(wanted === '' ? 'takes no arguments' : `takes a literal ${wanted}`);
      }
      return [{ name: definition.name, args: literals.map((literal) => literal.value) }];
    });
  }

  #checkRepeat(symbol: Structure, earlier: Structure, name: ast.Name): void {
    if (definitionText(symbol) === definitionText(earlier)) return;
    this.#reporter
      .report(name, 'conflictingDefinition', symbol.name, 'is already defined differently')
      .note(earlier.origin, 'the earlier definition');
  }

  #checkFinite(event: EventSymbol, path: Set<EventSymbol>, finished: Set<EventSymbol>): void {
    if (finished.has(event) || event.origin?.file !== this.#reporter.file) return;
    path.add(event);
    for (const { type, origin } of event.fields) {
      if (type.kind !== 'event') continue;
      if (!path.has(type)) this.#checkFinite(type, path, finished);
      else this.#reporter.report(origin!.span, 'containsItself', type.name).help(`use optional<${type.name}>`);
    }
    path.delete(event);
    finished.add(event);
  }

  #checkLifecycle(monitor: MonitorSymbol, name: ast.Name): void {
    this.#requireAction(monitor, 'onload', name);
    for (const special of ['onload', 'ondie', 'onunload', 'onBeginRecovery', 'onConcludeRecovery']) {
      const action = actionNamed(monitor, special);
      if (!action || sameType(action.type, PLAIN_ACTION)) continue;
      if (special !== 'ondie') this.#wrongSignature(action, 'must have no parameters and no result');
      else if (!sameType(action.type, ONDIE_WITH_CAUSE)) {
        this.#wrongSignature(
          action,
          'must have no result, and either no parameters or (optional<Exception>, optional<string>)',
        );
      }
    }
  }

  #checkAggregate(aggregate: AggregateSymbol, name: ast.Name): void {
    const parameters = aggregate.parameters.map((parameter) => parameter.type);
    const add = this.#requireAction(aggregate, 'add', name);
    const token = add?.type.result ?? VOID;
    const names = aggregate.parameters.map((parameter) => parameter.name);
    if (
      add?.parameters.length === names.length &&
      add.parameters.some((parameter, index) => parameter.name !== names[index])
    ) {
      this.#wrongSignature(add, `must name its parameters as the aggregate does: ${names.join(', ')}`);
    }
    const remove =
      aggregate.boundedness === 'bounded'
        ? this.#requireAction(aggregate, 'remove', name)
        : actionNamed(aggregate, 'remove');
    if (remove && aggregate.boundedness === 'unbounded') {
      this.#reporter.report(remove.origin!.span, 'misplaced', "'remove'", 'in an unbounded aggregate');
    }
    for (const [action, wanted] of [
      [actionNamed(aggregate, 'init'), PLAIN_ACTION],
      [add, actionOf(parameters, token)],
      [remove, actionOf(token === VOID ? parameters : [...parameters, token], VOID)],
      [this.#requireAction(aggregate, 'value', name), actionOf([], aggregate.result)],
    ] as const) {
      if (action && !sameType(action.type, wanted)) this.#wrongSignature(action, `must have type ${wanted.name}`);
    }
  }

  #requireAction(owner: Structure, name: string, span: Span): ActionSymbol | undefined {
    const action = actionNamed(owner, name);
    if (action) return action;
    const similar = nearestName(name, owner.members.keys());
    this.#reporter
      .report(span, 'missingAction', `${owner.kind} ${owner.name}`, name)
      .help(similar === undefined ? undefined : `rename '${similar}' to '${name}'`);
    return undefined;
  }

  #wrongSignature(action: ActionSymbol, rule: string): void {
    this.#reporter.report(action.origin!.span, 'wrongSignature', action.name, rule);
  }
}

type ConstantValue = Pick<Extract<MemberSymbol, { kind: 'constant' }>, 'type' | 'value'>;

function describeOwner({ kind }: Structure): string {
  return kind === 'monitor' ? 'a monitor' : `an ${kind}`;
}

/** The same tokens can name other types under other `using` lines, so the field types count too. */
export function definitionText(symbol: Structure): string {
  const fingerprint = 'fingerprint' in symbol ? symbol.fingerprint : undefined;
  return [fingerprint, ...symbol.fields.map((field) => field.type.name)].join(' ');
}
