import { didYouMean, type Findings } from '../../component/config/findings.js';
import type { ValueType } from '../../component/config/value-types.js';
import { encodingNamed } from '../../component/text/encodings.js';
import type { ConfigElement } from '../config/element.js';
import type { IafProperties } from '../plugin.js';

export const FLAG: ValueType<boolean> = {
  expected: 'true or false',
  parse(text) {
    if (/^\s*(yes|y|true|t|1)\s*$/i.test(text)) return true;
    return /^\s*(no|n|false|f|0)\s*$/i.test(text) ? false : undefined;
  },
};

export const ENCODING: ValueType<string> = { expected: 'an encoding, such as windows-1252', parse: encodingNamed };

/** Undefined if it is absent or empty. */
export function propertyAs<Value>(properties: IafProperties, name: string, type: ValueType<Value>): Value | undefined {
  const text = properties.get(name);
  if (!text) return undefined;
  return type.parse(text) ?? properties.refuse(name, `must be ${type.expected}, not '${text}'`);
}

/** Those of one `<transport>` or `<codec>`. It notes which names were asked for. */
export class Properties implements IafProperties {
  readonly #asked = new Set<string>();

  constructor(
    private readonly element: ConfigElement,
    /** These beat the file's. */
    private readonly overrides: ReadonlyMap<string, string> = new Map(),
  ) {}

  get names(): string[] {
    return [...new Set([...this.element.children.map(nameOf), ...this.overrides.keys()])];
  }

  get(name: string): string | undefined {
    return this.all(name).at(-1);
  }

  required(name: string): string {
    const hint = didYouMean(name, this.names)?.replace('did you mean', 'is that meant by');
    return this.get(name) ?? this.refuse(name, `is missing${hint === undefined ? '' : `; ${hint}`}`);
  }

  all(name: string): string[] {
    this.#asked.add(name);
    if (this.overrides.has(name)) return [this.overrides.get(name)!];
    return this.#elements(name).map(({ attributes }) => attributes.get('value') ?? '');
  }

  flag(name: string, byDefault: boolean): boolean {
    return propertyAs(this, name, FLAG) ?? byDefault;
  }

  refuse(name: string, cause: string): never {
    if (this.overrides.has(name)) throw new Error(`${name} ${cause}`);
    const property = this.#elements(name).at(-1);
    if (property) property.fail(`of ${this.element.label} ${cause}`);
    return this.element.fail(`cannot be used: the property ${name} ${cause}`);
  }

  warnOfUnasked(findings: Findings): void {
    for (const property of this.element.children.filter((child) => !this.#asked.has(nameOf(child)))) {
      const hint = didYouMean(nameOf(property), this.#asked);
      const message = `${property.label} has no effect on ${this.element.label}${hint === undefined ? '' : `; ${hint}`}`;
      findings.notice('WARN', property.place, message);
    }
  }

  #elements(name: string): ConfigElement[] {
    return this.element.children.filter((child) => nameOf(child) === name);
  }
}

function nameOf({ attributes }: ConfigElement): string {
  return attributes.get('name')!.trim();
}
