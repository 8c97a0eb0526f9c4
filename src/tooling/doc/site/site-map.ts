import type { Api } from '../model/api.js';
import { compareNames, groupedBy } from '../model/collections.js';
import type { TypeEntry } from '../model/entries.js';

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
  /** In lower case, since a site may be copied to a file system that ignores the difference. */
  readonly #taken = new Set([OVERVIEW_PAGE]);

  constructor({ ownTypes, standardTypes }: Api) {
    const types = [...ownTypes, ...standardTypes];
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
    let page = `${stem}.html`;
    for (let number = 2; this.#taken.has(page.toLowerCase()); number++) page = `${stem}-${number}.html`;
    this.#taken.add(page.toLowerCase());
    return page;
  }
}
