// Reads a configuration file, and follows its XIncludes.
import { existsSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { XmlElement, XmlText } from '@rgrove/parse-xml';
import { fileIdentity, portablePath } from '../../component/application/paths.js';
import { XmlFile } from '../../component/application/xml-file.js';
import { UNDECODABLE_CAUSE } from '../../component/config/config-text.js';
import { TEXT } from '../../component/config/value-types.js';
import { HOME } from '../../component/home.js';
import type { ReportProblem } from '../../component/problem.js';
import { abbreviated } from '../../language/phrases.js';
import { ConfigElement } from './element.js';
import { select } from './xpointer.js';

const MAX_INCLUDES = 1000;
const MAX_DEPTH = 50;
/** A file that comes with an installation, wherever that was. */
const SHIPPED_FILE = /(?:^|\/)(?:adapters\/config|@ADAPTERS_CONFIG_DIR@)\/([^/]+)$/;

const isCalled = (localName: string, name: string): boolean => name.replace(/^.*:/, '') === localName;

/** Throws a `FileError`. */
export function readConfigTree(path: string, report: ReportProblem): ConfigElement {
  let includeCount = 0;

  /** `chain` has the files that are being read. */
  function convert(xml: XmlElement, file: XmlFile, chain: readonly string[], depth: number): ConfigElement[] {
    const children: ConfigElement[] = [];
    const attributes = new Map(Object.entries(xml.attributes));
    const element = new ConfigElement(xml.name, attributes, children, file.path, () =>
      file.source.positionAt(xml.start),
    );
    if (depth > MAX_DEPTH) element.fail(`is nested more than ${MAX_DEPTH} levels deep`);
    if ([...attributes.values()].some((value) => value.includes('\uFFFD'))) element.fail(UNDECODABLE_CAUSE);
    const text = xml.children.find((child) => child instanceof XmlText && child.text.trim() !== '');
    if (text)
      element.fail(`holds the text '${abbreviated((text as XmlText).text.trim(), 40)}', where only elements may stand`);
    const contents = (parent: XmlElement): ConfigElement[] =>
      elementsIn(parent).flatMap((child) => convert(child, file, chain, depth + 1));
    if (!isCalled('include', xml.name)) {
      for (const child of contents(xml)) children.push(child);
      return [element];
    }
    const target = includedPath(element);
    if (existsSync(target)) return include(element, target, chain);
    const fallback = elementsIn(xml).find(({ name }) => isCalled('fallback', name));
    return fallback ? contents(fallback) : element.fail(`names ${target}, which does not exist`);
  }

  function include(element: ConfigElement, target: string, chain: readonly string[]): ConfigElement[] {
    if (!statSync(target).isFile()) element.fail(`names ${target}, which is not a file`);
    const identity = fileIdentity(target);
    if (chain.includes(identity))
      element.fail(`names ${target}, which is already being read; includes cannot form a circle`);
    if (++includeCount > MAX_INCLUDES) element.fail(`is one more than the limit of ${MAX_INCLUDES} includes`);
    if (element.attributes.get('parse') === 'text') element.fail('asks for text, but only elements can be included');
    const [root] = read(target, undefined, chain);
    const pointer = element.optional('xpointer', TEXT);
    if (pointer === undefined) return root ? [root] : [];
    const found = select(root ? [root] : [], pointer);
    if (found === undefined)
      element.fail(`has the xpointer ${pointer}; write a path, such as xpointer(/static/mapping)`);
    return found.length > 0 ? found : element.fail(`has the xpointer ${pointer}, which selects nothing in ${target}`);
  }

  function read(name: string, rootName: string | undefined, chain: readonly string[]): ConfigElement[] {
    const file = new XmlFile(name, rootName, report);
    return convert(file.root, file, [...chain, fileIdentity(name)], chain.length);
  }

  return read(path, 'adapter-config', [])[0]!;
}

function elementsIn({ children }: XmlElement): XmlElement[] {
  return children.filter((child) => child instanceof XmlElement);
}

/** A relative one starts at the file that names it. */
function includedPath(element: ConfigElement): string {
  const href = portablePath(element.required('href', TEXT));
  if (/^(?!file:)[a-z]{2,}:\/\//i.test(href)) element.fail(`names ${href}, but only local files can be included`);
  const beside = (path: string): string => (isAbsolute(path) ? path : join(dirname(element.file), path));
  const shipped = SHIPPED_FILE.exec(href)?.[1];
  const candidates = [beside(href), beside(pathOfUri(href)), shipped && join(HOME, 'adapters/config', shipped)];
  return candidates.find((path) => path && existsSync(path)) ?? candidates[0]!;
}

function pathOfUri(href: string): string {
  try {
    return href.startsWith('file:') ? fileURLToPath(href) : decodeURIComponent(href);
  } catch {
    // It is a plain path with a percent sign.
    return href;
  }
}
