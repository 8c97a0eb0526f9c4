import type { Arrangement } from './arrangement.js';
import type { AggregateOverload, BuiltinAggregate } from './builtins/aggregates.js';
import type { BuiltinConstant, BuiltinMethod } from './builtins/members.js';
import type { Origin } from './diagnostics/diagnostic.js';
import type { LogLevel } from './log-levels.js';
import type { SourceFile, Span } from './source.js';
import type {
  ActionSymbol,
  AggregateSymbol,
  EventSymbol,
  FieldSymbol,
  LiteralValue,
  PluginSymbol,
  Structure,
} from './symbols.js';
import type { BinaryOperator, OfKind, PatternOperator, Phase } from './syntax/ast.js';
import type { ActionType, EplType } from './types.js';

// The typed tree: names are resolved, conversions are explicit, and legacy forms are gone.

/** A local, a parameter, a coassigned name or a query's item. */
export interface Variable {
  readonly name: string;
  readonly type: EplType;
  readonly origin: Origin;
  /** How many listener bodies enclose its declaration. */
  readonly listenerDepth: number;
}

export interface Typed {
  readonly type: EplType;
  readonly span: Span;
}

export type Expression = Typed &
  (
    | { readonly kind: 'invalid' | 'self' | 'currentTime' | 'default' }
    /** `constantName` is set if it was written as a named constant. */
    | { readonly kind: 'literal'; readonly value: LiteralValue; readonly constantName?: string }
    | { readonly kind: 'builtinConstant'; readonly constant: BuiltinConstant }
    | { readonly kind: 'local'; readonly variable: Variable }
    /** A monitor's globals are fields of `self`. */
    | { readonly kind: 'field'; readonly target: Expression; readonly field: FieldSymbol }
    | { readonly kind: 'index'; readonly target: Expression; readonly index: Expression }
    | { readonly kind: 'sequence'; readonly items: Expression[] }
    | { readonly kind: 'dictionary'; readonly entries: [Expression, Expression][] }
    /** An event, location, context or channel. */
    | { readonly kind: 'construct'; readonly args: Expression[] }
    /** `toAny` and `toOptional` wrap; `fromAny` unwraps or throws; `tryFromAny` gives an empty optional instead. */
    | { readonly kind: 'toAny' | 'toOptional' | 'fromAny' | 'tryFromAny'; readonly operand: Expression }
    | { readonly kind: 'negate' | 'not'; readonly operand: Expression }
    | {
        readonly kind: 'binary';
        readonly operator: BinaryOperator;
        readonly left: Expression;
        readonly right: Expression;
      }
    | { readonly kind: 'actionValue'; readonly callable: Callable; readonly receiver: Expression | undefined }
    | {
        readonly kind: 'call';
        readonly callable: Callable;
        readonly receiver: Expression | undefined;
        readonly args: Expression[];
      }
    | { readonly kind: 'invoke'; readonly callee: Expression; readonly args: Expression[] }
    | { readonly kind: 'source'; readonly template: Template }
    | { readonly kind: 'query'; readonly query: Query }
    /** Inside a query: the value of its nth aggregate or group key. */
    | { readonly kind: 'aggregate' | 'groupKey'; readonly position: number }
    | ({ readonly kind: 'listen'; readonly pattern: Pattern } & ListenerBody)
    | ({
        readonly kind: 'streamListen';
        readonly stream: Expression;
        readonly binding: Binding;
        /** The body runs once for a whole lot. */
        readonly perLot: boolean;
      } & ListenerBody)
  );

export type ExpressionOf<Kind extends Expression['kind']> = Typed & OfKind<Expression, Kind>;

export interface PluginMethod {
  readonly kind: 'pluginMethod';
  readonly name: string;
  readonly plugin: PluginSymbol;
  readonly isStatic: true;
  readonly type: ActionType;
}

/** Named without a receiver, one that is not static takes it as a first argument. */
export type Callable = ActionSymbol | BuiltinMethod | PluginMethod;

export interface ListenerBody {
  readonly body: Statement;
  /** The local that receives this listener. The body sees it set, although locals are captured first. */
  readonly handle: Variable | undefined;
}

/** Where a listener or a loop puts each item. */
export interface Binding {
  /** A local, or a field of `self`. */
  readonly target: Expression;
  readonly itemType: EplType;
}

export interface Bound {
  readonly value: Expression;
  readonly inclusive: boolean;
}

export type FieldTest = { readonly field: FieldSymbol; readonly span: Span } & (
  | { readonly kind: 'equal'; readonly value: Expression }
  | { readonly kind: 'range'; readonly low: Bound | undefined; readonly high: Bound | undefined }
);

export interface Template {
  readonly kind: 'template';
  readonly span: Span;
  readonly phase: Phase;
  /** Absent for `any(...)`, which may give `typeName` and `values` instead of tests. */
  readonly event: EventSymbol | undefined;
  readonly tests: FieldTest[];
  readonly typeName: Expression | undefined;
  readonly values: Expression | undefined;
  readonly binding: Binding | undefined;
}

export interface ScheduleTerm {
  /** An integer; on its own it may also be a sequence of them, or a string in the syntax of `at`. */
  readonly from: Expression | undefined;
  readonly to: Expression | undefined;
  readonly step: Expression | undefined;
}

export type Pattern =
  | Template
  | ({ readonly span: Span } & (
      | { readonly kind: PatternOperator; readonly left: Pattern; readonly right: Pattern }
      | { readonly kind: 'all' | 'not'; readonly operand: Pattern }
      | { readonly kind: 'within'; readonly operand: Pattern; readonly seconds: Expression }
      | { readonly kind: 'wait'; readonly seconds: Expression }
      | { readonly kind: 'at'; readonly fields: ScheduleTerm[][] }
    ));

export interface Window {
  readonly partitionBy: Expression[];
  readonly within: Expression | undefined;
  readonly retain: Expression | undefined;
  /** Seconds if there is a `within`, otherwise a number of items. */
  readonly every: Expression | undefined;
  readonly unique: Expression | undefined;
}

export interface QueryInput {
  readonly item: Variable;
  readonly stream: Expression;
  readonly window: Window | 'all' | undefined;
  readonly joinKey: Expression | undefined;
}

export interface AggregateCall {
  readonly aggregate: BuiltinAggregate | AggregateSymbol;
  readonly overload: AggregateOverload;
  readonly args: Expression[];
  readonly span: Span;
}

export interface Query {
  readonly inputs: QueryInput[];
  readonly where: Expression | undefined;
  readonly groupBy: Expression[];
  readonly aggregates: AggregateCall[];
  readonly having: Expression | undefined;
  readonly rstream: boolean;
  readonly select: Expression;
}

export interface Branch {
  readonly condition: Expression;
  readonly body: Statement;
}

export interface Unwrapping {
  readonly value: Expression;
  readonly variable: Variable | undefined;
}

export interface SwitchCase {
  /** Absent for `default`. */
  readonly type: EplType | undefined;
  readonly variable: Variable | undefined;
  readonly body: Statement;
}

export type Statement = { readonly span: Span } & (
  | { readonly kind: 'block'; readonly statements: Statement[] }
  | { readonly kind: 'declare'; readonly variables: { variable: Variable; value: Expression | undefined }[] }
  | { readonly kind: 'assign'; readonly target: Expression; readonly value: Expression }
  | { readonly kind: 'evaluate' | 'throw' | 'route' | 'print'; readonly value: Expression }
  | { readonly kind: 'if'; readonly branches: Branch[]; readonly otherwise: Statement | undefined }
  | {
      readonly kind: 'ifpresent';
      readonly unwrappings: Unwrapping[];
      readonly body: Statement;
      readonly otherwise: Statement | undefined;
    }
  | ({ readonly kind: 'while' } & Branch)
  | { readonly kind: 'for'; readonly binding: Binding; readonly items: Expression; readonly body: Statement }
  | { readonly kind: 'switch'; readonly subject: Expression; readonly cases: SwitchCase[] }
  | { readonly kind: 'try'; readonly body: Statement; readonly variable: Variable; readonly handler: Statement }
  | { readonly kind: 'return'; readonly value: Expression | undefined }
  | { readonly kind: 'break' | 'continue' | 'die' }
  /** `enqueue e to c` is a `send`. */
  | { readonly kind: 'send' | 'emit' | 'enqueue'; readonly value: Expression; readonly target: Expression | undefined }
  | {
      readonly kind: 'spawn';
      readonly action: Expression;
      readonly args: Expression[];
      readonly context: Expression | undefined;
    }
  | { readonly kind: 'log'; readonly value: Expression; readonly level: LogLevel; readonly hasEffects: boolean }
);

export type StatementOf<Kind extends Statement['kind']> = OfKind<Statement, Kind>;

export interface ActionDefinition {
  readonly symbol: ActionSymbol;
  readonly parameters: Variable[];
  readonly body: Statement;
}

export interface StructureDefinition {
  readonly symbol: Structure;
  /** Assignments of the fields that have an initialiser, in order. */
  readonly initializers: Statement[];
  readonly actions: ActionDefinition[];
  /** The declarations that it names. */
  readonly uses: ReadonlySet<Structure>;
}

/** A checked file. An event or aggregate that merely repeats an earlier definition is left out. */
export interface Unit {
  readonly file: SourceFile;
  readonly definitions: StructureDefinition[];
  /** The declarations that must exist for it to compile as it did. */
  readonly needs: ReadonlySet<Structure>;
  /** Those that have been applied to its queries. */
  readonly arrangements: Arrangement[];
}
