import { equalIgnoringCase } from '../../component/application/paths.js';
import { didYouMean, type Findings, type Place } from '../../component/config/findings.js';
import type { ValueType } from '../../component/config/value-types.js';
import { FileError } from '../../component/problem.js';
import type { Position } from '../../language/source.js';

/** An element of a configuration, which knows the file that it came from. Its checks throw a `FileError`. */
export class ConfigElement {
  constructor(
    readonly name: string,
    readonly attributes: Map<string, string>,
    readonly children: readonly ConfigElement[],
    readonly file: string,
    /** Worked out only for a message. */
    private readonly position: () => Position,
  ) {}

  get place(): Place {
    return { file: this.file, ...this.position() };
  }

  /** Such as `<codec name="pairs">`. */
  get label(): string {
    const key = ['name', 'apama', 'transport'].find((attribute) => this.attributes.get(attribute));
    return key === undefined ? `<${this.name}>` : `<${this.name} ${key}="${this.attributes.get(key)}">`;
  }

  /** `cause` goes on from the label. */
  fail(cause: string): never {
    throw new FileError(this.file, `${this.label} ${cause}`, this.position());
  }

  /** A stray attribute that is no misspelling gets only a warning, since the vendor's DTD may allow it. */
  allowing(attributes: readonly string[], children: readonly string[], findings: Findings): this {
    for (const [written, value] of [...this.attributes]) {
      // The vendor's own examples differ in their letter case.
      const name = attributes.find((known) => !this.attributes.has(known) && equalIgnoringCase(known, written));
      if (name !== undefined) this.attributes.set(name, value).delete(written);
    }
    const absent = attributes.filter((name) => !this.attributes.has(name));
    for (const name of this.attributes.keys()) {
      if (attributes.includes(name) || /^xmlns\b|:/.test(name)) continue;
      const hint = didYouMean(name, absent);
      if (hint !== undefined) this.fail(`has no attribute ${name}; ${hint}`);
      findings.notice('WARN', this.place, `${this.label} has the attribute ${name}, which Weir ignores`);
    }
    const stray = this.children.find(({ name }) => !children.includes(name));
    const choices = children.length === 0 ? 'it holds no elements' : `it holds ${children.join(', ')}`;
    stray?.fail(`cannot stand in <${this.name}>; ${didYouMean(stray.name, children) ?? choices}`);
    return this;
  }

  all(name: string): ConfigElement[] {
    return this.children.filter((child) => child.name === name);
  }

  one(name: string): ConfigElement | undefined {
    const [first, second] = this.all(name);
    second?.fail(`may stand only once in <${this.name}>`);
    return first;
  }

  /** Undefined if it is absent or blank. */
  optional<Value>(attribute: string, { parse, expected }: ValueType<Value>): Value | undefined {
    const text = this.attributes.get(attribute)?.trim();
    if (!text) return undefined;
    return parse(text) ?? this.fail(`has ${attribute}="${text}", which must be ${expected}`);
  }

  required<Value>(attribute: string, type: ValueType<Value>): Value {
    return this.optional(attribute, type) ?? this.fail(`needs the attribute ${attribute}`);
  }
}
