import { parseXml, XmlElement, XmlError } from '@rgrove/parse-xml';
import { SourceFile } from '../../language/source.js';
import { FileError, type ReportProblem } from '../problem.js';
import { replaceUndecodable } from '../text/codecs.js';
import { encodingNamed } from '../text/encodings.js';
import { decodeText, readWholeFile } from '../text/whole-text.js';

/** A file of XML that can say where each of its elements is. */
export class XmlFile {
  readonly source: SourceFile;
  readonly root: XmlElement;
  /** The encoding in which it was read. */
  readonly encoding: string;

  /** Throws a `FileError`. */
  constructor(
    readonly path: string,
    /** Undefined allows any. */
    rootName: string | undefined,
    report: ReportProblem,
  ) {
    const bytes = readWholeFile(path);
    const { text, encoding } = decodeText(path, bytes, { encoding: declaredEncoding(path, bytes), report });
    this.encoding = encoding;
    this.source = new SourceFile({ name: path, text: replaceUndecodable(text) });
    this.root = parse(this.source);
    if (rootName !== undefined && this.root.name !== rootName)
      throw this.errorAt(this.root, `expected <${rootName}>, found <${this.root.name}>`);
  }

  errorAt(element: XmlElement, message: string): FileError {
    return new FileError(this.path, message, this.source.positionAt(element.start));
  }

  /** An attribute that names files, or '' if there is none. Throws a `FileError`. */
  pathIn(element: XmlElement, attribute: string): string {
    const value = element.attributes[attribute]?.trim() ?? '';
    if (!value.includes('\uFFFD')) return value;
    throw this.errorAt(element, "a path here is not in the file's encoding; save the file as UTF-8");
  }
}

/** The elements that are reached from `parent` by way of children with these names. */
export function elementsAt(parent: XmlElement, ...names: string[]): XmlElement[] {
  const childrenNamed = ({ children }: XmlElement, name: string): XmlElement[] =>
    children.filter((child): child is XmlElement => child instanceof XmlElement && child.name === name);
  return names.reduce((parents, name) => parents.flatMap((element) => childrenNamed(element, name)), [parent]);
}

function declaredEncoding(path: string, bytes: Buffer): string {
  const label = /^\s*<\?xml[^>]*?\sencoding\s*=\s*["']([^"']+)/.exec(bytes.toString('latin1', 0, 200))?.[1] ?? 'utf-8';
  const declared = encodingNamed(label);
  if (declared === undefined) throw new FileError(path, `declares the unknown encoding '${label}'; save it as UTF-8`);
  // A declaration that could be read a byte at a time is not in UTF-16, whatever it says.
  return declared.startsWith('utf-16') ? 'utf-8' : declared;
}

/** Those of plain text. One that holds markup or another entity, or names a file, stays undefined. */
function declaredEntities(text: string): Map<string, string> {
  const declarations = text
    .replace(/<!--[^]*?(?:-->|$)/g, '')
    .matchAll(/<!ENTITY\s+([\w.-]+)\s+(?:"([^"<&]{0,4096})"|'([^'<&]{0,4096})')/g);
  // The first declaration of a name counts.
  return new Map([...declarations].reverse().map(([, name, double, single]) => [`&${name};`, double ?? single!]));
}

function parse({ name, text }: SourceFile): XmlElement {
  const entities = declaredEntities(text);
  try {
    return parseXml(text, { includeOffsets: true, resolveUndefinedEntity: (entity) => entities.get(entity) }).root!;
  } catch (error) {
    if (error instanceof RangeError) throw new FileError(name, 'its elements are nested too deeply');
    if (!(error instanceof XmlError)) throw error;
    const cause = error.message.split(' (line ')[0]!;
    throw new FileError(name, `is not well-formed XML: ${cause}`, { line: error.line, column: error.column });
  }
}
