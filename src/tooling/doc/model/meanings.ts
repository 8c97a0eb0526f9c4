import type { Expression, TypeNode } from '../../../language/syntax/ast.js';
import type { EplType } from '../../../language/types.js';
import type { CheckedExpressions } from './checked-types.js';
import type { MemberEntry, TypeEntry, TypeTarget } from './entries.js';
import { ANY_EVENT, isImported, type TypeIndex } from './type-index.js';

/** As much of a value's type as leads to an event: that of the event, or of what a container holds. */
export type Shape = TypeTarget | { readonly kind: 'container'; readonly item: Shape } | undefined;

export type Locals = Map<string, Shape>;

const ITEM_METHODS = /^getOr/;
const SELF_METHODS = /^(clone|parse|values)$/;

export const itemOf = (shape: Shape): Shape => (shape?.kind === 'container' ? shape.item : shape);

/**
 * Tells what expressions inside one type mean. The checker's answer comes first. Where errors or absent dependencies
 * left it without one, the declarations in sight decide.
 */
export class Meanings {
  constructor(
    private readonly scope: TypeEntry,
    private readonly index: TypeIndex,
    private readonly checked: CheckedExpressions,
  ) {}

  declaredShape(type: TypeNode | undefined, scope = this.scope): Shape {
    if (type?.kind === 'named') return this.index.resolve(type.name.text, scope);
    if (type?.kind === 'simple') return type.name === 'any' ? ANY_EVENT : undefined;
    if (type === undefined || type.kind === 'action') return undefined;
    return { kind: 'container', item: this.declaredShape(type.kind === 'dictionary' ? type.value : type.item, scope) };
  }

  shapeOf(expression: Expression, locals: Locals): Shape {
    const type = this.checked(this.scope.file, expression)?.type;
    return (type && this.#checkedShape(type)) ?? this.#guessShape(expression, locals);
  }

  /** The field, constant or action that an expression names. */
  memberOf(expression: Expression, locals: Locals): MemberEntry | undefined {
    if (expression.kind === 'name')
      return locals.has(expression.name.text) ? undefined : this.scope.members.get(expression.name.text);
    if (expression.kind !== 'member') return undefined;
    const owner = this.typeNamedBy(expression.target, locals) ?? this.shapeOf(expression.target, locals);
    return owner?.kind === 'type' ? owner.members.get(expression.name.text) : undefined;
  }

  /** The type that an expression such as `a.b.Tick` names. */
  typeNamedBy(expression: Expression, locals: Locals): TypeTarget | undefined {
    const written = dottedName(expression);
    const words = written?.split('.') ?? [];
    if (written === undefined || locals.has(words[0]!) || this.scope.members.has(words[0]!)) return undefined;
    const type = this.index.resolve(written, this.scope);
    if (type.kind === 'type' || isImported(written, this.scope.file)) return type;
    // Only custom tells an absent type from a package, or from the member of another absent type.
    return words.findIndex((word) => /^[A-Z]/.test(word)) === words.length - 1 ? type : undefined;
  }

  /** The value of a string literal or constant. */
  textOf(expression: Expression, locals: Locals): string | undefined {
    const node = this.memberOf(expression, locals)?.node;
    const value = node?.kind === 'constant' ? node.value : expression;
    return value.kind === 'literal' && value.type === 'string' ? value.text : undefined;
  }

  /** The channels that a destination names, unless it does so through a private constant. */
  channelsOf(destination: Expression, locals: Locals): string[] {
    if (destination.kind === 'sequence') return destination.items.flatMap((item) => this.channelsOf(item, locals));
    if (destination.kind === 'call' && this.typeNamedBy(destination.callee, locals)?.name === 'com.apama.Channel')
      return destination.args.flatMap((arg) => this.channelsOf(arg, locals));
    const text = this.textOf(destination, locals);
    return text === undefined || this.memberOf(destination, locals)?.exposure === 'private' ? [] : [text];
  }

  #checkedShape(type: EplType): Shape {
    if (type.kind === 'event') return this.index.named(type.name, this.scope.file);
    if (type.kind === 'any') return ANY_EVENT;
    const held = type.kind === 'dictionary' ? type.value : 'item' in type ? type.item : undefined;
    const item = held && this.#checkedShape(held);
    return item && { kind: 'container', item };
  }

  #guessShape(expression: Expression, locals: Locals): Shape {
    switch (expression.kind) {
      case 'name':
      case 'member': {
        const name = expression.kind === 'name' ? expression.name.text : '';
        if (locals.has(name)) return locals.get(name);
        if (name === 'self') return this.scope;
        const member = this.memberOf(expression, locals);
        return member?.node.kind === 'field' ? this.declaredShape(member.node.type, member.owner) : undefined;
      }
      case 'new':
      case 'cast':
        return this.declaredShape(expression.type);
      case 'source':
        return { kind: 'container', item: this.declaredShape(expression.template.type) };
      case 'index':
        return itemOf(this.shapeOf(expression.target, locals));
      case 'call':
        return this.#resultShape(expression.callee, locals);
      default:
        return undefined;
    }
  }

  #resultShape(callee: Expression, locals: Locals): Shape {
    const member = this.memberOf(callee, locals);
    if (member) return member.node.kind === 'action' ? this.declaredShape(member.node.result, member.owner) : undefined;
    const constructed = this.typeNamedBy(callee, locals);
    if (constructed || callee.kind !== 'member') return constructed;
    const receiver = this.typeNamedBy(callee.target, locals) ?? this.shapeOf(callee.target, locals);
    if (SELF_METHODS.test(callee.name.text)) return receiver;
    return receiver?.kind === 'container' && ITEM_METHODS.test(callee.name.text) ? receiver.item : undefined;
  }
}

function dottedName(expression: Expression): string | undefined {
  if (expression.kind === 'name') return expression.name.text;
  const start = expression.kind === 'member' ? dottedName(expression.target) : undefined;
  return start !== undefined && expression.kind === 'member' ? `${start}.${expression.name.text}` : undefined;
}
