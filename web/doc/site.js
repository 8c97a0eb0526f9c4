// The behaviour of a documentation site. It is a classic script, since a page opened from disk cannot load modules.
'use strict';

/** @typedef {[kind: string, name: string, container: string, href: string, summary: string]} Row */

const THEME_KEY = 'weir-doc-theme';
const MAX_RESULTS = 40;
const TYPE_KINDS = ['event', 'monitor', 'aggregate'];

const page = document.documentElement;
const siteRoot = page.dataset.root ?? '';
const prefersDark = matchMedia('(prefers-color-scheme: dark)');

/** @param {string} id */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} tag @param {string} className @param {...(string | Node)} children */
function create(tag, className, ...children) {
  const created = Object.assign(document.createElement(tag), { className });
  created.append(...children);
  return created;
}

/** A browser may deny storage to a page from disk. @param {(storage: Storage) => void} use */
function withStorage(use) {
  try {
    use(localStorage);
  } catch {
    // The choice then lasts for this page only.
  }
}

function setUpTheme() {
  const toggle = element('theme-toggle');
  const isDark = () => (page.dataset.theme ? page.dataset.theme === 'dark' : prefersDark.matches);
  const show = () => toggle.setAttribute('aria-pressed', String(isDark()));
  toggle.addEventListener('click', () => {
    const theme = isDark() ? 'light' : 'dark';
    // Going back to what the system prefers is going back to following it.
    const followsSystem = (theme === 'dark') === prefersDark.matches;
    page.dataset.theme = followsSystem ? '' : theme;
    withStorage((storage) => (followsSystem ? storage.removeItem(THEME_KEY) : storage.setItem(THEME_KEY, theme)));
    show();
  });
  prefersDark.addEventListener('change', show);
  show();
}

function setUpMenu() {
  const toggle = element('menu-toggle');
  const menu = element('site-menu');
  const revealCurrent = () => {
    const current = menu.querySelector('[aria-current]');
    if (current instanceof HTMLElement && current.offsetTop + 2 * current.offsetHeight > menu.clientHeight)
      menu.scrollTop = current.offsetTop - menu.clientHeight / 2;
  };
  /** @param {boolean} isOpen */
  const setOpen = (isOpen) => {
    toggle.setAttribute('aria-expanded', String(page.classList.toggle('menu-open', isOpen)));
    revealCurrent();
  };
  toggle.addEventListener('click', () => setOpen(!page.classList.contains('menu-open')));
  document.addEventListener('keydown', ({ key }) => {
    if (key !== 'Escape' || !page.classList.contains('menu-open')) return;
    setOpen(false);
    toggle.focus();
  });
  revealCurrent();
}

/** Without case and accents. @param {string} text */
const folded = (text) => text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();

/** How well a row fits one word; 0 if not at all. @param {Row} row @param {string} word @returns {number} */
function fit([, name, container, , summary], word) {
  const own = folded(name);
  if (own === word) return 100;
  if (own.startsWith(word)) return 60;
  if (own.includes(word)) return 40;
  // "gav" finds getAllValues.
  if (word.length > 1 && folded(name.replace(/(?!^)[^A-Z]/g, '')).startsWith(word)) return 30;
  const full = `${folded(container)}.${own}`;
  if (full.endsWith(`.${word}`) || full === word) return 90;
  if (full.includes(word)) return 15;
  return folded(summary).includes(word) ? 10 : 0;
}

/** The rows that fit every word, best first. @param {Row[]} rows @param {string} query */
function search(rows, query) {
  const words = folded(query)
    .replaceAll('#', '.')
    .replace(/^\.|\(\)?/g, '')
    .split(/\s+/)
    .filter(Boolean);
  return rows
    .map((row) => ({ row, fits: words.map((word) => fit(row, word)) }))
    .filter(({ fits }) => fits.length > 0 && !fits.includes(0))
    .map(({ row, fits }) => ({ row, score: fits.reduce((a, b) => a + b) + (TYPE_KINDS.includes(row[0]) ? 5 : 0) }))
    .sort((a, b) => b.score - a.score || a.row[1].length - b.row[1].length)
    .map(({ row }) => row);
}

/** @param {Row} row @param {number} position */
function resultOf([kind, name, container, href, summary], position) {
  // With its package, a member's type would be the part that a narrow screen cuts off.
  const place = TYPE_KINDS.includes(kind) ? container : container.replace(/.*\./, '');
  const heading = create('span', 'found', create('b', '', name), ' ', create('span', 'qualifier', place));
  const result = create('a', '', create('span', `kind kind-${kind}`), heading, create('span', 'aside', summary));
  return Object.assign(result, {
    id: `search-result-${position}`,
    href: siteRoot + href,
    role: 'option',
    tabIndex: -1,
  });
}

function setUpSearch() {
  const box = /** @type {HTMLInputElement} */ (element('search-box'));
  const panel = element('search-panel');
  const list = element('search-results');
  /** @type {Row[] | undefined} */
  let rows;
  let selected = 0;

  /** @param {boolean} isOpen */
  function setOpen(isOpen) {
    panel.hidden = !isOpen;
    box.setAttribute('aria-expanded', String(isOpen));
  }

  /** @param {number} position */
  function select(position) {
    const results = [...list.children];
    selected = results.length > 0 ? (position + results.length) % results.length : 0;
    results.forEach((result, index) => result.setAttribute('aria-selected', String(index === selected)));
    box.setAttribute('aria-activedescendant', results[selected]?.id ?? '');
    results[selected]?.scrollIntoView({ block: 'nearest' });
  }

  function update() {
    if (!rows) return;
    const found = search(rows, box.value);
    list.replaceChildren(...found.slice(0, MAX_RESULTS).map(resultOf));
    element('search-status').textContent =
      found.length > MAX_RESULTS ? `The best ${MAX_RESULTS} of ${found.length}` : `${found.length || 'Nothing'} found`;
    setOpen(box.value.trim() !== '' && document.activeElement === box);
    select(0);
  }

  document.addEventListener('search-index', (event) => {
    rows = /** @type {CustomEvent<Row[]>} */ (event).detail;
    update();
  });
  const loadIndex = () =>
    document.head.append(Object.assign(create('script', ''), { src: `${siteRoot}weir-assets/search-index.js` }));
  box.addEventListener('focus', loadIndex, { once: true });
  box.addEventListener('focus', update);
  box.addEventListener('input', update);
  box.addEventListener('blur', () => setOpen(false));
  // The box keeps the focus, or the panel would close before the click.
  panel.addEventListener('mousedown', (event) => event.preventDefault());
  list.addEventListener('click', () => box.blur());
  box.addEventListener('keydown', (event) => {
    const result = list.children[selected];
    if (event.isComposing) return;
    if (event.key === 'ArrowDown' || event.key === 'ArrowUp') select(selected + (event.key === 'ArrowDown' ? 1 : -1));
    else if (event.key === 'Enter' && !panel.hidden && result instanceof HTMLElement) result.click();
    else if (event.key === 'Escape') box.blur();
    else return;
    event.preventDefault();
  });
  document.addEventListener('keydown', (event) => {
    const hasModifier = event.ctrlKey || event.metaKey;
    if (event.target === box || event.key !== (hasModifier ? 'k' : '/')) return;
    event.preventDefault();
    box.focus();
    box.select();
  });
}

/** Pointing at a box of a diagram, or tabbing to it, brings out its arrows and what they lead to. @param {Element} figure */
function setUpDiagram(figure) {
  /** @param {EventTarget | null} target */
  const trace = (target) => {
    const traced = target instanceof Element ? target.closest('[data-box]')?.getAttribute('data-box') : undefined;
    const near = new Set([traced]);
    for (const arrow of figure.querySelectorAll('[data-ends]')) {
      const ends = arrow.getAttribute('data-ends')?.split(' ') ?? [];
      if (arrow.classList.toggle('near', ends.includes(traced ?? ''))) for (const end of ends) near.add(end);
    }
    for (const box of figure.querySelectorAll('[data-box]'))
      box.classList.toggle('near', near.has(box.getAttribute('data-box')));
    figure.classList.toggle('tracing', Boolean(traced));
  };
  for (const type of ['pointerover', 'focusin']) figure.addEventListener(type, ({ target }) => trace(target));
  for (const type of ['pointerleave', 'focusout']) figure.addEventListener(type, () => trace(null));
  const current = figure.querySelector('.current')?.getBoundingClientRect();
  const frame = figure.getBoundingClientRect();
  if (current) figure.scrollLeft = current.x + current.width / 2 - (frame.x + frame.width / 2);
}

/** The vendor's sites are linked to as index.html?a/b/Tick.html. */
function followFrameLink() {
  const [, path] = /^\?((?:[\w$]+\/)*[\w$-]+\.html)$/.exec(location.search) ?? [];
  if (path) location.replace(siteRoot + path + location.hash);
}

followFrameLink();
// Before the first paint, so that a dark page does not flash.
page.classList.add('scripted');
withStorage((storage) => (page.dataset.theme = storage.getItem(THEME_KEY) ?? ''));
document.addEventListener('DOMContentLoaded', () => {
  setUpTheme();
  setUpMenu();
  setUpSearch();
  document.querySelectorAll('.flow').forEach(setUpDiagram);
});
