import type { Api } from '../model/api.js';
import { compareNames, groupedBy } from '../model/collections.js';
import type { TypeEntry, TypeTarget } from '../model/entries.js';
import { namesakeNotes } from './namesakes.js';

export const OVERVIEW_PAGE = 'index.html';
/** The vendor's name for the overview, which links from elsewhere may use. */
export const VENDOR_OVERVIEW_PAGE = 'overview-summary.html';
export const FLOW_PAGE = 'event-flow.html';
export const DEPRECATED_PAGE = 'deprecated-list.html';
export const ASSETS = 'weir-assets';

export interface Package {
  /** Empty for the default package. */
  readonly name: string;
  readonly title: string;
  readonly page: string;
  readonly types: readonly TypeEntry[];
  /** Otherwise it has only standard types that the user's files use. */
  readonly isOwn: boolean;
}

/** Names the pages as the vendor does: `a/b/Tick.html` and `a/b/package-summary.html`. */
export class SiteMap {
  readonly packages: Package[];
  readonly pages = new Map<TypeEntry, string>();
  /** What tells apart the types that have one name. */
  readonly notes: ReadonlyMap<TypeTarget, string>;
  /** How many have asked for each name. In lower case, since a site may be copied to a file system that ignores the difference. */
  readonly #taken = new Map([[OVERVIEW_PAGE, 1]]);

  constructor({ ownTypes, standardTypes }: Api) {
    const types = [...ownTypes, ...standardTypes];
    this.notes = namesakeNotes(types);
    for (const type of types) this.pages.set(type, this.#claim(type.name.split('.')));
    this.packages = [...groupedBy(types, ({ packageName }) => packageName)]
      .sort(([a], [b]) => compareNames(a, b))
      .map(([name, members]) => ({
        name,
        title: name || '(default package)',
        page: this.#claim([...name.split('.'), 'package-summary']),
        types: members,
        isOwn: members.some(({ file }) => file.isOwn),
      }));
  }

  packageOf(type: TypeEntry): Package {
    return this.packages.find(({ name }) => name === type.packageName)!;
  }

  /** No name in EPL has a hyphen, so a numbered page takes no other's place. */
  #claim(words: readonly string[]): string {
    const stem = words.filter((word) => word !== '').join('/');
    const key = `${stem.toLowerCase()}.html`;
    const number = (this.#taken.get(key) ?? 0) + 1;
    this.#taken.set(key, number);
    return number === 1 ? `${stem}.html` : `${stem}-${number}.html`;
  }
}
