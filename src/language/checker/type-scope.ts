import { bundleDefining, explainUnloaded } from '../builtins/bundles.js';
import { isBuiltin, type Catalog, type Definition } from '../catalog.js';
import type { Advice, Reporter } from '../diagnostics/diagnostic.js';
import { nearestName } from '../diagnostics/spelling.js';
import type { Span } from '../source.js';
import { shortName, type EventSymbol, type MonitorSymbol, type Structure } from '../symbols.js';
import type { Name, TypeNode } from '../syntax/ast.js';
import { explainMissingTrait, traitsOf, type Trait } from '../traits.js';
import {
  actionOf,
  canBeOptional,
  containerOf,
  dictionaryOf,
  INVALID,
  SIMPLE_TYPES,
  VOID,
  type EplType,
} from '../types.js';
import type { Observer } from './observer.js';

/** A name whose failure to resolve was already reported. */
const UNRESOLVED: Definition = { kind: 'alias', name: '', type: INVALID };

const FOREIGN_TYPE_NAMES = new Map([
  ['int', 'integer'],
  ['long', 'integer'],
  ['double', 'float'],
  ['bool', 'boolean'],
]);

export function describeDefinition({ kind }: Definition): string {
  if (kind === 'event' || kind === 'alias') return 'a type';
  return kind === 'monitor' ? 'a monitor' : kind === 'annotation' ? 'an annotation' : 'an aggregate';
}

function isDeclared(definition: Definition | undefined): definition is Structure {
  return definition !== undefined && 'origin' in definition && definition.origin !== undefined;
}

export function typeDefinedBy(definition: Definition): EplType | undefined {
  return definition.kind === 'alias' ? definition.type : definition.kind === 'event' ? definition : undefined;
}

/** Resolves the type names of one file: inside the monitor, then `using`, then the package, then the root. */
export class TypeScope {
  /** The declarations that this file names, in a `using` too. */
  readonly needs = new Set<Structure>();
  readonly #uses = new Map<Structure, Set<Structure>>();
  /** Those of the declaration that is being checked. */
  #currentUses = new Set<Structure>();
  readonly #usings = new Map<string, Definition>();
  /** Traits can be judged only once every event of the file has its fields. */
  #postponed: (() => void)[] | undefined = [];

  constructor(
    readonly reporter: Reporter,
    readonly catalog: Catalog,
    private readonly packageName: string | undefined,
    /** Explains a definition that exists but cannot be seen from this file. */
    private readonly explainAbsence: (fullName: string) => string | undefined,
    readonly observer?: Observer,
  ) {}

  /** Gives the set that gathers the declarations which `user` names from now on. */
  enter(user: Structure): ReadonlySet<Structure> {
    this.#uses.set(user, (this.#currentUses = this.#uses.get(user) ?? new Set()));
    return this.#currentUses;
  }

  qualify(name: string): string {
    return this.packageName === undefined ? name : `${this.packageName}.${name}`;
  }

  addUsing(name: Name): void {
    const definition = this.catalog.get(name.text.replace(/^\./, '')) ?? this.catalog.get(this.qualify(name.text));
    this.observe(name, 'using', undefined, definition);
    const short = shortName(name.text);
    const earlier = this.#usings.get(short);
    const sibling = this.catalog.get(this.qualify(short));
    if (!definition) {
      this.reportUnknown(name, undefined);
    } else if (earlier && earlier !== UNRESOLVED && earlier !== definition) {
      this.reporter.report(name, 'conflictingDefinition', short, `already stands for ${earlier.name}`);
    } else if (sibling?.kind === 'event' && sibling !== definition && sibling.origin?.file === this.reporter.file) {
      this.reporter
        .report(name, 'conflictingDefinition', short, 'is also declared in this file')
        .note(sibling.origin, 'the declaration');
    }
    this.#usings.set(short, definition ?? UNRESOLVED);
    if (isDeclared(definition)) this.needs.add(definition);
  }

  /** Tells the observer of a search for a definition, and of what it found. */
  observe(
    name: Name,
    kind: 'type' | 'using' | 'annotation',
    monitor: MonitorSymbol | undefined,
    found: Definition | undefined,
  ): void {
    this.observer?.seeks?.(name, { kind, path: name.text, types: this, monitor });
    if (found) this.observer?.uses?.(name, found);
  }

  lookup(name: string, monitor: MonitorSymbol | undefined): Definition | undefined {
    const definition = this.#find(name, monitor);
    if (isDeclared(definition)) for (const set of [this.needs, this.#currentUses]) set.add(definition);
    return definition;
  }

  #find(name: string, monitor: MonitorSymbol | undefined): Definition | undefined {
    const visible = (fullName: string): Definition | undefined => {
      const definition = this.catalog.get(fullName);
      const home = definition && 'monitor' in definition ? definition.monitor : undefined;
      return home === undefined || home === monitor ? definition : undefined;
    };
    if (name.startsWith('.')) return visible(name.slice(1));
    return (
      (monitor && visible(`${monitor.name}.${name}`)) ??
      this.#usings.get(name) ??
      visible(this.qualify(name)) ??
      visible(name)
    );
  }

  resolve(node: TypeNode, monitor: MonitorSymbol | undefined): EplType {
    switch (node.kind) {
      case 'simple':
        return SIMPLE_TYPES.get(node.name)!;
      case 'named':
        return this.#resolveNamed(node.name, monitor);
      case 'action':
        return actionOf(
          node.parameters.map((parameter) => this.resolve(parameter, monitor)),
          this.resolveResult(node.result, monitor),
        );
      case 'dictionary': {
        const key = this.resolve(node.key, monitor);
        this.require(key, 'comparable', node.key);
        return dictionaryOf(key, this.resolve(node.value, monitor));
      }
      default: {
        const item = this.resolve(node.item, monitor);
        if (node.kind !== 'optional' || canBeOptional(item)) return containerOf(node.kind, item);
        this.reporter.report(node.item, 'badOptional', item.name).help("'ifpresent' tests this type as it is");
        return INVALID;
      }
    }
  }

  resolveResult(node: TypeNode | undefined, monitor: MonitorSymbol | undefined): EplType {
    return node ? this.resolve(node, monitor) : VOID;
  }

  #resolveNamed(name: Name, monitor: MonitorSymbol | undefined): EplType {
    const definition = this.lookup(name.text, monitor);
    this.observe(name, 'type', monitor, definition);
    const type = definition && typeDefinedBy(definition);
    if (!definition) this.reportUnknown(name, monitor);
    else if (!type) this.reporter.report(name, 'wrongKindOfName', name.text, describeDefinition(definition), 'a type');
    return type ?? INVALID;
  }

  require(type: EplType, trait: Trait, span: Span): void {
    if (this.#postponed) this.#postponed.push(() => this.require(type, trait, span));
    else if (!traitsOf(type)[trait]) {
      if (type.kind === 'event') this.observer?.readsFields?.(type);
      this.reporter.report(span, 'lacksTrait', type.name, trait).help(explainMissingTrait(type, trait));
    }
  }

  /** For an event that is routed, sent or listened for. The built-in ones can travel only as a field. */
  requireMessage(type: EventSymbol, span: Span): void {
    if (type.origin) this.require(type, 'routable', span);
    else this.reporter.report(span, 'lacksTrait', type.name, 'routable').help('make it a field of an event');
  }

  declarationsDone(): void {
    const postponed = this.#postponed ?? [];
    this.#postponed = undefined;
    for (const check of postponed) check();
  }

  reportUnknown(name: Name, monitor: MonitorSymbol | undefined): void {
    this.advise(this.reporter.report(name, 'unknownType', name.text), name.text, monitor, SIMPLE_TYPES.keys());
  }

  /** Says where a name that is not visible is defined, or else what was probably meant. */
  advise(advice: Advice, name: string, monitor: MonitorSymbol | undefined, otherNames: Iterable<string>): void {
    if (!this.reporter.listening) return;
    const reason = this.#whyUnseen(name);
    if (reason !== undefined) {
      advice.help(reason);
      return;
    }
    const known = this.catalog.names();
    const visible = known.map(shortName).filter((short) => this.lookup(short, monitor));
    advice.suggest(FOREIGN_TYPE_NAMES.get(name) ?? nearestName(name, [...otherNames, ...visible, ...known]));
  }

  #whyUnseen(name: string): string | undefined {
    const absence = this.explainAbsence(this.qualify(name)) ?? this.explainAbsence(name);
    if (absence !== undefined) return absence;
    const bundle = bundleDefining(name.replace(/^\./, ''));
    // If the bundle is there, the name is more likely to be misspelt.
    const isLoaded =
      bundle && this.catalog.names().some((known) => bundleDefining(known) === bundle && !isBuiltin(known));
    if (bundle && !isLoaded) return explainUnloaded(bundle);
    const fullName = this.catalog.names().find((candidate) => candidate === name || candidate.endsWith(`.${name}`));
    const elsewhere = fullName === undefined ? undefined : this.catalog.get(fullName);
    if (!elsewhere || elsewhere.kind === 'monitor') return undefined;
    if ('monitor' in elsewhere && elsewhere.monitor) return `it is private to monitor ${elsewhere.monitor.name}`;
    return `add 'using ${elsewhere.name};'`;
  }

  /** Whether some definition lies in the package that `prefix` names. */
  isPackage(prefix: string): boolean {
    const starts = [`${prefix.replace(/^\./, '')}.`, `${this.qualify(prefix)}.`];
    return this.catalog.names().some((name) => starts.some((start) => name.startsWith(start)));
  }
}
