import { FileError } from '../../component/problem.js';

export const ELEMENT_LIST = 'element-list';
export const MANIFEST = 'weir-doc.json';
export const MANIFEST_VERSION = 1;

export interface ListedType {
  readonly name: string;
  readonly page: string;
  readonly anchors: readonly string[];
}

/** What a site holds, for the next run into its folder and for sites that link to it. */
export interface Manifest {
  readonly version: number;
  readonly pages: readonly string[];
  readonly types: readonly ListedType[];
}

/** Such a path cannot lead out of the site. */
const isPage = (path: unknown): boolean => typeof path === 'string' && /^([\w$]+\/)*[\w$-]+\.html$/.test(path);

/** Undefined if the text is no manifest. Throws a `FileError` for one of a later version. */
export function parseManifest(file: string, text: string): Manifest | undefined {
  let manifest: Partial<Manifest> | null;
  try {
    manifest = JSON.parse(text) as Partial<Manifest> | null;
  } catch {
    return undefined;
  }
  const { version, pages, types } = manifest ?? {};
  if (typeof version !== 'number') return undefined;
  if (version > MANIFEST_VERSION) throw new FileError(file, `has format ${version}, which needs a later Weir`);
  if (!Array.isArray(pages) || !Array.isArray(types)) return undefined;
  const isListedType = (type: Partial<ListedType> | null): boolean =>
    typeof type?.name === 'string' && isPage(type.page) && Array.isArray(type.anchors);
  return { version, pages: pages.filter(isPage), types: types.filter(isListedType) };
}
