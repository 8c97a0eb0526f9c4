import type {
  Expression,
  ExpressionOf,
  Pattern,
  Statement,
  StatementOf,
  Template,
  TypeNode,
} from '../../../language/syntax/ast.js';
import { parametersOf, type MemberEntry, type TypeTarget } from './entries.js';
import { itemOf, type Locals, type Meanings, type Shape } from './meanings.js';
import { ANY_EVENT, type TypeIndex } from './type-index.js';

export const VERBS = ['listens', 'sends', 'routes', 'emits', 'enqueues', 'spawns'] as const;
export type Verb = (typeof VERBS)[number];

export interface Deed {
  readonly verb: Verb;
  /** An event type, or the action that is spawned. */
  readonly target: TypeTarget | MemberEntry;
  readonly channels?: readonly string[];
  /** The position of the `any` parameter that holds the event, whose type each caller can tell better. */
  readonly parameter?: number;
}

export interface Argument {
  readonly shape: Shape;
  /** The position of the caller's own `any` parameter, if that is what it passes on. */
  readonly parameter: number | undefined;
}

export interface Call {
  readonly callee: MemberEntry;
  /** None for a callback, which someone else will call. */
  readonly args: readonly Argument[];
  /** Then it is the new instance that does what the action does. */
  readonly isSpawn: boolean;
}

type Node = Expression | Statement | Pattern | TypeNode | { readonly kind?: undefined };

/** What the body of an action, or the initial value of a variable, does by itself. */
export class CodeScan {
  readonly deeds: Deed[] = [];
  readonly calls: Call[] = [];
  readonly mentions = new Set<TypeTarget>();

  constructor(
    private readonly member: MemberEntry,
    private readonly meanings: Meanings,
    private readonly index: TypeIndex,
  ) {
    const { node } = member;
    const locals = new Map(parametersOf(member).map(({ name, type }) => [name.text, meanings.declaredShape(type)]));
    this.#visit(node.kind === 'action' ? node.body : node.kind === 'field' ? node.value : undefined, locals);
  }

  #visit(part: unknown, locals: Locals): void {
    if (typeof part !== 'object' || part === null) return;
    const { meanings } = this;
    const node = part as Node;
    switch (node.kind) {
      case 'block':
        return this.#visit(node.statements, new Map(locals));
      case 'declare':
        this.#visit([node.type, node.declarators], locals);
        for (const { name } of node.declarators) locals.set(name.text, meanings.declaredShape(node.type));
        return;
      case 'listen':
        return this.#visit([node.pattern, node.body], new Map(locals));
      case 'streamListen':
        return this.#visitWith(node.body, [[node.coassignment.name.text, node.stream]], locals);
      case 'for':
        return this.#visitWith(node.body, [[node.variable.text, node.items]], locals);
      case 'ifpresent': {
        const items = node.bindings.map(({ name, value }) => [name?.text ?? '', value] as const);
        this.#visitWith(node.body, items, locals);
        return this.#visit(node.otherwise, locals);
      }
      case 'switch':
        return this.#switch(node, locals);
      case 'template':
        this.#template(node, locals);
        break;
      case 'send':
      case 'emit':
      case 'enqueue':
        this.#output(`${node.kind}s`, node.value, node.target, locals);
        break;
      case 'route':
        this.#output('routes', node.value, undefined, locals);
        break;
      case 'spawn':
        return this.#spawn(node, locals);
      case 'named':
        return void this.mentions.add(this.index.resolve(node.name.text, this.member.owner));
      case 'name':
      case 'member': {
        const type = meanings.typeNamedBy(node, locals);
        if (type) return void this.mentions.add(type);
        break;
      }
      case 'call':
        this.#call(node, locals);
        break;
      default:
    }
    for (const child of Object.values(node)) this.#visit(child, locals);
  }

  /** An action that is only stored, as in the fields of an interface or in a dictionary, is not taken to be called. */
  #call({ callee, args }: ExpressionOf<'call'>, locals: Locals, isSpawn = false): void {
    const { meanings } = this;
    if (meanings.typeNamedBy(callee, locals)) return;
    if (callee.kind === 'member' && meanings.shapeOf(callee.target, locals)?.kind === 'container') return;
    const add = (named: Expression, given: readonly Expression[]): void => {
      const action = meanings.memberOf(named, locals);
      if (action?.node.kind === 'action')
        this.calls.push({ callee: action, args: given.map((arg) => this.#argument(arg, locals)), isSpawn });
    };
    add(callee, args);
    for (const arg of args) add(arg, []);
  }

  #argument(written: Expression, locals: Locals): Argument {
    const value = withoutWrapping(written);
    const shape = this.meanings.shapeOf(value, locals);
    const name = shape === ANY_EVENT && value.kind === 'name' && value.name.text;
    const position = parametersOf(this.member).findIndex((parameter) => parameter.name.text === name);
    return { shape, parameter: position < 0 ? undefined : position };
  }

  /** Visits `body` with names for the items of some containers. */
  #visitWith(body: Statement, items: readonly (readonly [string, Expression])[], locals: Locals): void {
    const inner = new Map(locals);
    for (const [name, container] of items) {
      this.#visit(container, inner);
      inner.set(name, itemOf(this.meanings.shapeOf(container, inner)));
    }
    this.#visit(body, inner);
  }

  #switch({ subject, cases }: StatementOf<'switch'>, locals: Locals): void {
    this.#visit(subject.value, locals);
    const name = subject.name?.text ?? '';
    for (const { type, body } of cases)
      this.#visit([type, body], new Map(locals).set(name, type ? this.meanings.declaredShape(type) : ANY_EVENT));
  }

  #template({ type, qualifiers, coassignment }: Template, locals: Locals): void {
    const shape = this.meanings.declaredShape(type);
    if (!shape || shape.kind === 'container') return;
    const test = qualifiers.find(({ field }, position) => (field ? field.text === 'typeName' : position === 0))?.test;
    const typeName = shape === ANY_EVENT && test?.kind === 'equal' && this.meanings.textOf(test.value, locals);
    const target =
      typeName && /^[\w$.]+$/.test(typeName) ? this.index.resolve(`.${typeName}`, this.member.owner) : shape;
    this.deeds.push({ verb: 'listens', target });
    if (coassignment?.declares) locals.set(coassignment.name.text, shape);
  }

  #output(verb: Verb, value: Expression, destination: Expression | undefined, locals: Locals): void {
    const { shape, parameter } = this.#argument(value, locals);
    const target = shape ?? this.#typeInText(value, locals);
    if (!target || target.kind === 'container') return;
    this.deeds.push({
      verb,
      target,
      channels: destination && this.meanings.channelsOf(destination, locals),
      parameter,
    });
  }

  /** The type in `emit "a.Tick(" + price.toString() + ")"`. */
  #typeInText(value: Expression, locals: Locals): TypeTarget | undefined {
    if (value.kind === 'binary') return this.#typeInText(value.left, locals);
    const name = /^([\w$.]+)\(/.exec(this.meanings.textOf(value, locals) ?? '')?.[1];
    return name === undefined ? undefined : this.index.resolve(`.${name}`, this.member.owner);
  }

  #spawn({ value, target }: StatementOf<'spawn'>, locals: Locals): void {
    const callee = value.kind === 'call' ? value.callee : value;
    const action = this.meanings.memberOf(callee, locals);
    if (action?.node.kind === 'action') this.deeds.push({ verb: 'spawns', target: action });
    if (value.kind === 'call') this.#call(value, locals, true);
    this.#visit([callee.kind === 'member' && callee.target, value.kind === 'call' && value.args, target], locals);
  }
}

/** The event in `<any> event` and in `emit event.toString()`. */
function withoutWrapping(value: Expression): Expression {
  if (value.kind === 'cast' && value.type.kind === 'simple' && value.type.name === 'any') return value.operand;
  const callee = value.kind === 'call' ? value.callee : undefined;
  return callee?.kind === 'member' && callee.name.text === 'toString' ? callee.target : value;
}
