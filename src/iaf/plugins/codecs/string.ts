import { abbreviated } from '../../../language/phrases.js';
import type { IafCodec, IafMessage, IafProperties, NormalisedEvent } from '../../plugin.js';
import { asText } from '../messages.js';

interface Marks {
  readonly nameValue: string;
  readonly field: string;
  readonly terminator: string;
}

/** `name=value,name=value;` with any three marks. There is no way to escape one. */
export default class StringCodec implements IafCodec<Marks> {
  #marks!: Marks;

  static configure(properties: IafProperties): Marks {
    const separator = (name: string): string => properties.required(name) || properties.refuse(name, 'cannot be empty');
    const [nameValue, field] = [separator('NameValueSeparator'), separator('FieldSeparator')];
    if (nameValue.includes(field)) properties.refuse('FieldSeparator', 'cannot be told from the NameValueSeparator');
    return { nameValue, field, terminator: properties.required('Terminator') };
  }

  start(marks: Marks): void {
    this.#marks = marks;
  }

  decode(message: IafMessage): NormalisedEvent | undefined {
    const { nameValue, field, terminator } = this.#marks;
    const text = asText(message);
    const ended = terminator === '' ? undefined : [text, text.trimEnd()].find((form) => form.endsWith(terminator));
    const event: NormalisedEvent = new Map();
    for (const pair of (ended?.slice(0, -terminator.length) ?? text).split(field)) {
      const at = pair.indexOf(nameValue);
      if (at < 0 && pair.trim() === '') continue;
      if (at < 0) throw new Error(`expected a name, '${nameValue}' and a value, found '${abbreviated(pair, 40)}'`);
      const name = pair.slice(0, at).trim();
      if (event.has(name)) throw new Error(`the field ${abbreviated(name, 40)} is there twice`);
      const value = pair.slice(at + nameValue.length);
      if (this.#holdsAnotherMessage(value))
        throw new Error(`another message follows '${terminator}'; put each on a line of its own`);
      event.set(name, value);
    }
    return event.size === 0 ? undefined : event;
  }

  encode(event: NormalisedEvent): string {
    const { nameValue, field, terminator } = this.#marks;
    const pairs = Array.from(event, ([name, value]) => {
      const pair = name + nameValue + (value ?? '');
      // It would be read back as other fields, or as two messages.
      const clash =
        [field, '\n', '\r'].find((mark) => pair.includes(mark)) ??
        (name.includes(nameValue) ? nameValue : this.#holdsAnotherMessage(value ?? '') && terminator);
      if (clash) throw new Error(`the field ${name} holds ${JSON.stringify(clash)}, which this codec cannot escape`);
      return pair;
    });
    return pairs.join(field) + terminator;
  }

  #holdsAnotherMessage(value: string): boolean {
    const { nameValue, terminator } = this.#marks;
    const end = terminator === '' ? -1 : value.indexOf(terminator);
    return end >= 0 && value.includes(nameValue, end + terminator.length);
  }
}
