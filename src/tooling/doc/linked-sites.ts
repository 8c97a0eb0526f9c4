import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isFolder } from '../../component/application/folders.js';
import { portablePath } from '../../component/application/paths.js';
import { FileError, problemOf, type ReportProblem } from '../../component/problem.js';
import { decodeText, MAX_FILE_BYTES, readWholeFile } from '../../component/text/whole-text.js';
import { ELEMENT_LIST, MANIFEST, parseManifest, type ListedType } from './manifest.js';

/** `--link`, or `--linkOffline` if it has a `list`. */
export interface LinkRequest {
  readonly url: string;
  readonly list?: string;
}

export interface LinkedPage {
  /** Absolute, or relative to the root of the site that is being written. */
  readonly href: string;
  /** Known only for a site of Weir's. */
  readonly anchors: readonly string[] | undefined;
}

/** Finds the page of a type in other sites, by its full name. */
export type LinkedSites = (name: string) => LinkedPage | undefined;

type Place = URL | string;

const TIMEOUT_MS = 20_000;
const PACKAGE_NAME = /^[\w$]+(\.[\w$]+)*$/;
const SCHEME = /^[a-z][a-z\d+.-]+:(?!\d)/i;
const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])(:\d+)?(\/|$)/i;
const HOST = /^([\w-]+(\.[\w-]+)+(:\d+)?|[\w-]+:\d+)(\/|$)/;

/** Reports each site whose list cannot be had. */
export async function readLinkedSites(
  requests: readonly LinkRequest[],
  output: string,
  report: ReportProblem,
): Promise<LinkedSites> {
  const sites: LinkedSites[] = [];
  for (const request of requests) {
    try {
      sites.unshift(await readSite(request, output, report));
    } catch (error) {
      report(problemOf(error));
    }
  }
  return (name) => sites.map((site) => site(name)).find((page) => page !== undefined);
}

async function readSite({ url, list }: LinkRequest, output: string, report: ReportProblem): Promise<LinkedSites> {
  const root = placeOf(url.replace(/\/(index|overview-summary)\.html$/, '/'));
  const listPlace = elementListAt(list === undefined ? root : placeOfList(list, root));
  const packages = packagesIn(String(listPlace), await textAt(listPlace, report));
  const types = await typesBeside(listPlace, report);
  const base = baseOf(root, output);
  return (name) => {
    const listed = types?.get(name);
    if (listed) return { href: base + listed.page, anchors: listed.anchors };
    if (types || !packages.has(name.slice(0, Math.max(0, name.lastIndexOf('.'))))) return undefined;
    return { href: `${base}${name.replaceAll('.', '/')}.html`, anchors: undefined };
  };
}

/** An address may lack its scheme, as `example.com/ApamaDoc` does. What looks like no address is a path. */
function placeOf(text: string): Place {
  const hasScheme = SCHEME.test(text);
  if (!hasScheme && (existsSync(text) || !(LOOPBACK.test(text) || HOST.test(text)))) return text;
  const address = hasScheme ? text : `${LOOPBACK.test(text) ? 'http' : 'https'}://${text}`;
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (url?.username || url?.password)
    throw new FileError(url.host, 'a link with a user or password would publish them');
  if (url?.protocol === 'http:' || url?.protocol === 'https:' || (url?.protocol === 'file:' && url.host === ''))
    return url;
  throw new FileError(text, 'is neither a path nor an http, https or file address');
}

/** A misspelt `saved.txt` is a missing file, not a host to be asked. */
function placeOfList(text: string, root: Place): Place {
  const isAddress =
    SCHEME.test(text) || LOOPBACK.test(text) || (root instanceof URL && text.split('/')[0] === root.host);
  return isAddress ? placeOf(text) : text;
}

function baseOf(root: Place, output: string): string {
  if (root instanceof URL) return `${root.protocol}//${root.host}${root.pathname.replace(/\/*$/, '/')}`;
  const path = portablePath(isAbsolute(root) ? root : relative(output, root) || '.');
  return path.split('/').map(encodeURIComponent).join('/').replace(/\/*$/, '/');
}

/** `place` is the list itself, or the folder that holds it. */
function elementListAt(place: Place): Place {
  if (typeof place === 'string') return isFolder(place) ? join(place, ELEMENT_LIST) : place;
  if (place.protocol === 'file:') return elementListAt(fileURLToPath(place));
  if (place.pathname.endsWith(`/${ELEMENT_LIST}`)) return place;
  return new URL(baseOf(place, '') + ELEMENT_LIST);
}

function packagesIn(file: string, text: string): Set<string> {
  const lines = text.split(/[\r\n]/).flatMap((line) => line.trim() || []);
  const packages = new Set(lines.filter((line) => PACKAGE_NAME.test(line)));
  if (/^[<{]/.test(lines[0] ?? '') && (packages.size === 0 || /<\/\w+>/.test(text)))
    throw new FileError(file, 'is not an element-list, which names a package on each line');
  return packages;
}

/** The list names only packages. A site of Weir's also tells which types it has, so no link need be a guess. */
async function typesBeside(list: Place, report: ReportProblem): Promise<Map<string, ListedType> | undefined> {
  const place = typeof list === 'string' ? join(dirname(list), MANIFEST) : new URL(MANIFEST, list);
  try {
    const types = parseManifest(String(place), await textAt(place, report))?.types;
    return types && new Map(types.toReversed().map((type) => [type.name, type]));
  } catch (error) {
    if (error instanceof FileError) return undefined;
    throw error;
  }
}

async function textAt(place: Place, report: ReportProblem): Promise<string> {
  const bytes = typeof place === 'string' ? readWholeFile(place) : readWholeFile(place.href, await download(place));
  return decodeText(String(place), bytes, { report }).text;
}

/** Stops just past the limit on the size of a file. */
async function download(url: URL): Promise<Buffer[]> {
  const chunks: Buffer[] = [];
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
    if (!response.ok) {
      await response.body?.cancel();
      throw new Error(`the server answered ${response.status}`);
    }
    let size = 0;
    for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
      chunks.push(Buffer.from(chunk));
      if ((size += chunk.length) > MAX_FILE_BYTES) break;
    }
    return chunks;
  } catch (error) {
    const { cause, message } = error as Error & { cause?: Error };
    throw new FileError(url.href, `cannot be fetched: ${cause?.message || message}; --linkOffline takes a local copy`);
  }
}
