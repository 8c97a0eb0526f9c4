import type { SourceFile, Span } from '../language/source.js';
import type { Structure } from '../language/symbols.js';
import type { Variable } from '../language/tree.js';
import type { EplType } from '../language/types.js';
import { SCRIPT_PREFIX, type CodeLine } from '../runtime/execution/exceptions.js';
import type { Runtime } from '../runtime/execution/runtime.js';
import type { Layout } from '../runtime/values/struct.js';
import type { Counters } from './counters.js';
import type { SiteLayout } from './site.js';

// Markers travel inside generated text until the script is assembled. No literal can hold one, since `stringLiteral`
// escapes everything but printable ASCII.
const MARKER_START = '\u{E000}';
const MARKER_END = '\u{E001}';
const MARKER = new RegExp(`${MARKER_START}(\\d+)${MARKER_END}`);
/** Stands for code that is written later. */
const GAP = /\u{E002}(\d+)\u{E001}/gu;

/** `new Function` puts two lines before the body, and lines count from 1. */
const FIRST_LINE = 3;

let scriptCount = 0;

/** The one way in which a program's text enters generated code, other than as a mangled name. */
export function stringLiteral(text: string): string {
  return JSON.stringify(text).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** The JavaScript for one EPL file, as it is being written. */
export class Script {
  /** Variables through which the program could change an event, or hand it to something that does. */
  readonly escaping = new Set<Variable>();
  /** Variables that are assigned after their declaration. */
  readonly reassigned = new Set<Variable>();
  /** By the `span` of each listener, stream source and query. */
  readonly sites = new Map<Span, SiteLayout>();
  private readonly links = new Map<unknown, string>();
  private readonly names = new Map<object, string>();
  private readonly functions: string[] = [];
  private readonly setup: (() => string)[] = [];
  private readonly gaps: (() => string)[] = [];
  private readonly codeLines: (CodeLine | undefined)[] = [undefined];
  private nameCount = 0;

  constructor(
    readonly runtime: Runtime,
    readonly file: SourceFile,
    /** What this script defines. Everything else is loaded already. */
    private readonly own: ReadonlySet<Structure>,
    private readonly counters?: Counters,
  ) {}

  defines(symbol: Structure): boolean {
    return this.own.has(symbol);
  }

  /** A unique identifier. The hint only makes profiles readable. */
  fresh(hint: string): string {
    return `${hint.replace(/\W/g, '_').slice(-60)}_${this.nameCount++}`.replace(/^\d/, '_$&');
  }

  /** The same identifier each time for one symbol or variable. */
  nameFor(thing: object, hint: string): string {
    let name = this.names.get(thing);
    if (name === undefined) this.names.set(thing, (name = this.fresh(hint)));
    return name;
  }

  /** Makes an object or function of the runtime available as a constant, which V8 can then inline. */
  link(value: unknown): string {
    let name = this.links.get(value);
    if (name === undefined) this.links.set(value, (name = this.fresh('k')));
    return name;
  }

  type(model: EplType): string {
    return this.link(this.runtime.types.of(model));
  }

  layoutOf(symbol: Structure): Layout {
    return this.runtime.types.layout(symbol.name)!;
  }

  addFunction(code: string): void {
    // Line breaks are the markers' alone.
    this.functions.push(this.marker(undefined) + code.replace(/\n\s*/g, ' '));
  }

  /** Adds a statement that runs on loading. It is written last, when the whole file has been analysed. */
  addSetup(write: () => string): void {
    this.setup.push(write);
  }

  /** A piece of a function that is written last, too. */
  later(write: () => string): string {
    return `\u{E002}${this.gaps.push(write) - 1}${MARKER_END}`;
  }

  /** Attributes the code that follows to a line of EPL. A marker becomes a line break, so none may follow `return`. */
  marker(line: CodeLine | undefined): string {
    return MARKER_START + String(line ? this.codeLines.push(line) - 1 : 0) + MARKER_END;
  }

  /** A statement that counts the runs of what follows. It is empty unless coverage is measured. */
  count(span: Span, action?: string): string {
    const counter = this.counters?.add(span, action);
    return counter ? `${this.link(counter)}.count++;` : '';
  }

  /** The same for an expression, whose code it gives back. */
  counted(span: Span, code: string): string {
    const counter = this.counters?.add(span);
    return counter ? `(${this.link(counter)}.count++, ${code})` : code;
  }

  /** Runs the script, which attaches its code to the layouts. Returns its name in the runtime's code maps. */
  load(): string {
    const setup = this.setup.map((write) => write()).join('');
    const functions = this.functions.join('').replace(GAP, (_, index) => this.gaps[Number(index)]!());
    const constants = [...this.links.values()].map((name, index) => `const ${name} = links[${index}];`).join('');
    const pieces = `'use strict';${constants}${functions}${this.marker(undefined)}${setup}`.split(MARKER);
    const text = [pieces[0]!];
    const lines = new Array<CodeLine | undefined>(FIRST_LINE + 1).fill(undefined);
    for (let index = 1; index < pieces.length; index += 2) {
      const line = this.codeLines[Number(pieces[index])];
      if (!isSameLine(line, lines.at(-1))) {
        lines.push(line);
        text.push('\n');
      }
      text.push(pieces[index + 1]!);
    }
    const name = SCRIPT_PREFIX + String(++scriptCount);
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- running generated code is this class's job
    const run = new Function('rt', 'links', `${text.join('')}\n//# sourceURL=${name}`) as Loader;
    run(this.runtime, [...this.links.keys()]);
    this.runtime.exceptions.codeMaps.set(name, { file: this.file.name, lines });
    return name;
  }
}

type Loader = (runtime: Runtime, links: unknown[]) => void;

function isSameLine(a: CodeLine | undefined, b: CodeLine | undefined): boolean {
  return a?.line === b?.line && a?.actionName === b?.actionName && a?.typeName === b?.typeName;
}
