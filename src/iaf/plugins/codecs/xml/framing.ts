// Where a document ends, in text that comes a line at a time. Whether it is well-formed is for the parser to say.
import { MAX_DEPTH } from './limits.js';

/** What starts markup: a section that has an end mark, a document type, or a tag with its name. */
const MARKUP = /<(?:(!--|!\[CDATA\[|\?)|!DOCTYPE|(\/?)([^\s<>/!?"'=]+))/g;
const IN_TAG = /["'<>]/g;
const IN_DOCUMENT_TYPE = /["'[\]>]|<!--/g;
const END_MARKS: Readonly<Record<string, string>> = { '!--': '-->', '![CDATA[': ']]>', '?': '?>' };

/** Follows the markup of one document. */
class Outline {
  readonly #open: string[] = [];
  #place: 'content' | 'tag' | 'document type' | 'internal subset' = 'content';
  /** What ends the comment, CDATA, instruction or quoted value that the last line left open. */
  #awaited: string | undefined;
  #hasProlog = false;
  #hasContent = false;
  #lines = 0;

  get isUnfinished(): boolean {
    const isInMarkup = this.#place !== 'content' || this.#awaited !== undefined;
    return isInMarkup || this.#open.length > 0 || (this.#hasProlog && !this.#hasContent);
  }

  /** Whether it has only white space, comments and processing instructions, which may stand between documents. */
  get isBlank(): boolean {
    return !this.isUnfinished && !this.#hasContent;
  }

  /** Throws if the line starts another document. */
  read(line: string): this {
    const isInSection = this.#place === 'content' && this.#awaited !== undefined;
    if (this.#lines++ > 0 && !isInSection && /^\s*<\?xml\s/.test(line))
      throw new Error('the next document starts before this one ends');
    for (let at = 0; at < line.length;) {
      if (this.#awaited !== undefined) at = this.#skipAwaited(line, at, this.#awaited);
      else if (this.#place === 'content') at = this.#readContent(line, at);
      else at = this.#place === 'tag' ? this.#readTag(line, at) : this.#readDocumentType(line, at);
    }
    return this;
  }

  #skipAwaited(line: string, at: number, mark: string): number {
    const end = line.indexOf(mark, at);
    // No attribute holds a `<`, so a quote that is left open does not hide the tags after it.
    const stray = this.#place === 'tag' ? line.slice(at, end < 0 ? undefined : end).indexOf('<') : -1;
    if (end < 0 && stray < 0) return line.length;
    this.#awaited = undefined;
    return stray < 0 ? end + mark.length : at + stray;
  }

  #readContent(line: string, at: number): number {
    const match = find(MARKUP, line, at);
    this.#hasContent ||= line.slice(at, match?.index).trim() !== '';
    if (!match) return line.length;
    const [markup, section, slash, name] = match;
    if (section !== undefined) {
      this.#awaited = END_MARKS[section];
      this.#hasProlog ||= section === '?' && /^<\?xml\s*$/.test(line.slice(match.index, match.index + 6));
      this.#hasContent ||= section === '![CDATA[';
    } else if (name === undefined) {
      this.#place = 'document type';
      this.#hasProlog = true;
    } else {
      this.#place = 'tag';
      this.#hasContent = true;
      if (slash) this.#close(name);
      else this.#open.push(name);
    }
    return match.index + markup.length;
  }

  /** A wrong end tag still closes something, so that a broken document does not swallow the next. */
  #close(name: string): void {
    const open = this.#open;
    // A long search would only find elements that nest beyond the limit.
    const index = open.at(-1) === name ? open.length - 1 : open.length > MAX_DEPTH ? -1 : open.lastIndexOf(name);
    if (index >= 0) open.length = index;
    else if (open.length > 1 || this.#lines === 1) open.pop();
  }

  #readTag(line: string, at: number): number {
    const match = find(IN_TAG, line, at);
    if (!match) return line.length;
    const { 0: mark, index } = match;
    if (mark === '<' || mark === '>') this.#place = 'content';
    else this.#awaited = mark;
    if (mark === '>' && line[index - 1] === '/') this.#open.pop();
    return mark === '<' ? index : index + 1;
  }

  #readDocumentType(line: string, at: number): number {
    const match = find(IN_DOCUMENT_TYPE, line, at);
    if (!match) return line.length;
    const [mark] = match;
    if (mark === '[') this.#place = 'internal subset';
    else if (mark === ']') this.#place = 'document type';
    else if (mark !== '>') this.#awaited = mark === '<!--' ? '-->' : mark;
    else if (this.#place === 'document type') this.#place = 'content';
    return match.index + mark.length;
  }
}

function find(pattern: RegExp, line: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(line);
}

export function isBetweenDocuments(text: string): boolean {
  return !/^\s*<(?:[^!?]|\?xml\s)/.test(text) && new Outline().read(text).isBlank;
}

/** The documents of one file or connection. */
export class Framing {
  #outline = new Outline();
  /** Of the line on which the latest document started. */
  #indent = 0;

  /** As a codec's. */
  continues(line: string, isContinuation: boolean): boolean {
    if (isContinuation) return this.#outline.read(line).isUnfinished;
    const indent = line.search(/\S/);
    if (indent < 0) return false;
    // The lines of a document that was given up are offered again, and its elements must not pass for documents.
    if (this.#outline.isUnfinished && indent > this.#indent)
      throw new Error('this line is a part of a document that was left out');
    this.#indent = indent;
    return (this.#outline = new Outline()).read(line).isUnfinished;
  }
}
