// Builds sites with the real command, and reads their pages as a browser would.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { parse } from 'parse5';
import { folderWith, weir } from '../support/cli.js';

const BLOCK = /^(dd|dt|div|p|h\d|li|td|th)$/;

function elementsBelow(node, found = []) {
  for (const child of node.childNodes ?? []) if (child.tagName && found.push(child)) elementsBelow(child, found);
  return found;
}

/** An element of a page. */
class Part {
  constructor(node) {
    this.node = node;
    this.attributes = Object.fromEntries((node.attrs ?? []).map(({ name, value }) => [name, value]));
  }

  /** The elements below, by `tag`, `.class` or `*`. */
  all(selector) {
    const isWanted = ({ tagName, attrs }) =>
      selector === '*' ||
      selector === tagName ||
      attrs.some(({ name, value }) => name === 'class' && value.split(' ').some((word) => `.${word}` === selector));
    return elementsBelow(this.node)
      .filter(isWanted)
      .map((node) => new Part(node));
  }

  id(id) {
    return this.all('*').find(({ attributes }) => attributes.id === id);
  }

  get rawText() {
    const textOf = (node) =>
      node.value ?? (node.childNodes ?? []).map(textOf).join('') + (BLOCK.test(node.tagName) ? ' ' : '');
    return textOf(this.node);
  }

  get text() {
    return this.rawText.replace(/\s+/g, ' ').trim();
  }

  get links() {
    return this.all('a').map(({ attributes }) => attributes.href);
  }

  /** The first list of facts, as `{ heading: [text of each item] }`. */
  get facts() {
    const rows = this.all('.facts')[0]?.node.childNodes.filter((child) => child.tagName) ?? [];
    return Object.fromEntries(
      rows.map((row) => new Part(row)).map((row) => [row.all('dt')[0].text, row.all('dd').map(({ text }) => text)]),
    );
  }

  get usedBy() {
    const heading = this.id('section-used-by');
    return heading ? new Part(heading.node.parentNode).facts : {};
  }
}

export class Site {
  #documents = new Map();

  constructor(folder) {
    this.folder = folder;
  }

  get pages() {
    return readdirSync(this.folder, { recursive: true })
      .filter((path) => path.endsWith('.html'))
      .sort();
  }

  read(path) {
    return readFileSync(join(this.folder, path), 'utf8');
  }

  document(path) {
    if (!this.#documents.has(path)) this.#documents.set(path, new Part(parse(this.read(path))));
    return this.#documents.get(path);
  }

  /** Without the bar and the menu. */
  page(path) {
    return this.document(path).all('main')[0];
  }

  /** Each link to a file or an anchor that is not there, and each id that is there twice. */
  brokenLinks() {
    const pages = new Map(
      this.pages.map((path) => {
        const parts = this.document(path)
          .all('*')
          .map(({ attributes }) => attributes);
        const hrefs = parts.flatMap(({ href, src }) => href ?? src ?? []);
        return [join(this.folder, path), { hrefs, ids: parts.flatMap(({ id, name }) => id ?? name ?? []) }];
      }),
    );
    const isBroken = (url) => {
      if (url.protocol !== 'file:') return false;
      const path = fileURLToPath(url);
      return !existsSync(path) || (url.hash !== '' && pages.get(path)?.ids.includes(url.hash.slice(1)) === false);
    };
    return [...pages].flatMap(([path, { hrefs, ids }]) => [
      ...hrefs.filter((href) => isBroken(new URL(href, pathToFileURL(path)))).map((href) => `${path}: ${href}`),
      ...ids.filter((id, index) => ids.indexOf(id) < index).map((id) => `${path}: second id ${id}`),
    ]);
  }
}

/** Runs `weir doc` in `place`, a folder or the files for a new one. The site is `out`, and has no broken link. */
export function documented(place, args = 'out .') {
  const folder = typeof place === 'string' ? place : folderWith(place);
  const run = weir(['doc', ...(Array.isArray(args) ? args : args.split(' '))], folder);
  assert.equal(run.status, 0, run.stderr);
  const site = new Site(join(folder, 'out'));
  assert.deepEqual(site.brokenLinks(), []);
  return Object.assign(site, run, { project: folder });
}
