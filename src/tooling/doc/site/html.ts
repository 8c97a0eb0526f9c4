/** Text that is already HTML. Anything else is escaped on its way into a page. */
export class Html {
  constructor(readonly text: string) {}
}

export type Content = Html | string | number | false | undefined | readonly Content[];

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

function textOf(content: Content): string {
  if (content === false || content === undefined) return '';
  if (content instanceof Html) return content.text;
  if (typeof content === 'object') return content.map(textOf).join('');
  return String(content).replace(/[&<>"]/g, (character) => ENTITIES[character]!);
}

/**
 * A template whose values are escaped, and whose own indentation is dropped. It is not called `html`, since the
 * formatter would then add white space where that shows.
 */
export function markup(parts: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(parts.map((part, index) => part.replace(/\n +/g, '\n') + textOf(values[index])).join(''));
}

export function joined(items: readonly Content[], separator: Content): Html {
  return new Html(items.map(textOf).join(textOf(separator)));
}

/** Lets a long name break after its dots. */
export const breakable = (name: string): Html => joined(name.split(/(?<=[./])/), markup`<wbr>`);

/** Shorter names fit the narrowest column. */
const MAX_UNBROKEN_LENGTH = 16;

/** Lets a long name break between the words of `OpenFileForReading`, rather than before its last letter. */
export function breakableAtWords(name: string): Content {
  return name.length > MAX_UNBROKEN_LENGTH
    ? joined(name.split(/(?<=[._/])|(?<=[a-z\d])(?=[A-Z])/), markup`<wbr>`)
    : name;
}
