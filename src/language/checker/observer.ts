import type { BuiltinMember } from '../builtins/members.js';
import type { Definition } from '../catalog.js';
import type { Span } from '../source.js';
import type { EventSymbol, MemberSymbol, MonitorSymbol, PluginSymbol } from '../symbols.js';
import type { Name } from '../syntax/ast.js';
import type { PluginMethod, Variable } from '../tree.js';
import type { EplType } from '../types.js';
import type { Body } from './body.js';
import type { TypeScope } from './type-scope.js';

/** Anything that a name can stand for. */
export type Referent = Definition | MemberSymbol | BuiltinMember | PluginMethod | Variable;

/** Where the checker looks for a name. */
export type Lookup =
  | { readonly kind: 'value'; readonly body: Body }
  /** After a dot. Without an instance, it is the type that stands before it. */
  | { readonly kind: 'member'; readonly type: EplType; readonly hasInstance: boolean }
  | { readonly kind: 'pluginMethod'; readonly plugin: PluginSymbol }
  /** Among the fields that a template can test. */
  | { readonly kind: 'qualifier'; readonly event: EventSymbol }
  /** `path` is the name with all that qualifies it. */
  | {
      readonly kind: 'type' | 'template' | 'using' | 'annotation' | 'path';
      readonly path: string;
      readonly types: TypeScope;
      readonly monitor: MonitorSymbol | undefined;
    };

/** Hears what the checker makes of each name, so that an editor needs no resolver of its own. A compile has none. */
export interface Observer {
  declares?(name: Name, referent: Referent): void;
  /** Of a qualified name, it is the last part that stands for `referent`. */
  uses?(name: Name, referent: Referent): void;
  /** An expression is not checked, because it is spelt like one that was. */
  repeats?(copy: Span, original: Span): void;
  /** The outcome depends on one member of an event, which need not exist. */
  readsMember?(event: EventSymbol, name: string): void;
  /** It depends on the list of its fields. */
  readsFields?(event: EventSymbol): void;
  /** `lookup` holds only during the call. */
  seeks?(name: Span, lookup: Lookup): void;
}

export function isVariable(referent: Referent): referent is Variable {
  return !('kind' in referent);
}
