import { posix } from 'node:path';
import type { Api } from '../model/api.js';
import { anchorOf, isDocumented, localName, type Entry, type TypeTarget } from '../model/entries.js';
import type { Target } from '../model/references.js';
import { ANY_EVENT } from '../model/type-index.js';
import type { FlowGraph } from './flow-graph.js';
import { breakable, breakableAtWords, markup, type Content, type Html } from './html.js';
import type { SiteMap } from './site-map.js';

export interface Site {
  readonly title: string;
  readonly api: Api;
  readonly map: SiteMap;
  readonly flow: FlowGraph;
}

/** A page that is being written. All links are relative to it, so that the site works from any folder. */
export class Page {
  readonly root: string;

  constructor(
    readonly site: Site,
    readonly path: string,
  ) {
    this.root = '../'.repeat(path.split('/').length - 1);
  }

  hrefOfPage(path: string): string {
    return posix.relative(`/${posix.dirname(this.path)}`, `/${path}`);
  }

  /** Undefined if neither this site nor a linked one documents it. */
  hrefOf(target: Target): string | undefined {
    if (target.kind === 'member' || target.kind === 'absentMember') {
      const page = target.kind === 'absentMember' || isDocumented(target) ? this.hrefOf(target.owner) : undefined;
      return page && `${page}#${target.kind === 'member' ? anchorOf(target) : target.anchor}`;
    }
    const own = target.kind === 'type' ? this.site.map.pages.get(target) : undefined;
    if (own !== undefined) return this.hrefOfPage(own);
    const href = this.site.api.linkedPage(target)?.href;
    return href === undefined || /^(\/|\w+:)/.test(href) ? href : this.root + href;
  }

  link(target: Target, label: Content): Html {
    const href = this.hrefOf(target);
    const title = fullNameOf(target);
    return href === undefined
      ? markup`<span title="${title}">${label}</span>`
      : markup`<a href="${href}" title="${title}">${label}</a>`;
  }

  /** Nothing, unless another type has the same name. */
  namesakeNote(type: TypeTarget): Content {
    const note = this.site.map.notes.get(type);
    return note !== undefined && markup` <span class="aside">${breakableAtWords(note)}</span>`;
  }

  /** A link that reads as the full name, with the package played down. A member of `from`'s type needs neither. */
  reference(target: Target, from?: Entry): Html {
    if (target === ANY_EVENT)
      return markup`<code class="builtin" title="The type is known only at run time">any</code>`;
    const type = 'owner' in target ? target.owner : target;
    const isNear = target.kind === 'member' && (type === from || (from?.kind === 'member' && type === from.owner));
    if (isNear) return markup`<code>${this.link(target, anchorOf(target))}</code>`;
    const local = type.kind === 'type' ? localName(type) : type.name.replace(/.*\./, '');
    const qualifier = type.name.slice(0, -local.length);
    const rest = fullNameOf(target).slice(qualifier.length);
    const label = markup`${qualifier && markup`<span class="qualifier">${breakable(qualifier)}</span><wbr>`}${breakable(rest)}`;
    return markup`<code>${this.link(target, label)}</code>`;
  }
}

export function fullNameOf(target: Target): string {
  if (target.kind === 'member') return `${target.owner.name}.${anchorOf(target)}`;
  return target.kind === 'absentMember' ? `${target.owner.name}.${target.anchor}` : target.name;
}

/** A letter in the colour of an entry's kind. */
export function kindIcon({ node: { kind } }: Entry): Html {
  return markup`<span class="kind kind-${kind}" role="img" aria-label="${kind}"></span>`;
}
