// The site of the standard bundles: that it is complete, and that it works from disk in a browser.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { builtinMember } from '../../dist/language/builtins/members.js';
import { Catalog } from '../../dist/language/catalog.js';
import { systemProgram } from '../support/programs.js';
import { documented } from './site.js';

const site = documented({}, '--standardBundles --warnings true out');
const { types } = JSON.parse(site.read('weir-doc.json'));

test('every public type, field and action has a description, and there is no warning', () => {
  assert.equal(site.stderr, '');
  assert.ok(types.some(({ name }) => name === 'com.apama.memorystore.Row'));
  const undescribed = types.flatMap(({ name, page: path }) => {
    const page = site.page(path);
    const members = page.all('.member');
    const bare = members.filter((member) => member.all('.prose').length === 0 && !/^import /.test(member.text));
    const hasOwn = page.all('.prose').length > members.flatMap((member) => member.all('.prose')).length;
    return [...(hasOwn ? [] : [name]), ...bare.map(({ attributes }) => `${name}#${attributes.id}`)];
  });
  assert.deepEqual(undescribed, []);
});

test('the outlines of the built-in types name only members that they have', () => {
  const catalog = Catalog.create();
  const builtIn = types.filter(({ name }) => catalog.get(name));
  assert.equal(builtIn.length, 3);
  for (const { name, anchors } of builtIn) {
    const type = catalog.get(name).type ?? catalog.get(name);
    for (const anchor of anchors)
      assert.ok(type.members?.has(anchor) || builtinMember(type, anchor.replace('()', '')), anchor);
  }
});

const browserProgram = systemProgram('chromium');
const OFFLINE = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'].map((part) => `--disable-${part}`);
const urlOf = (path) => `${pathToFileURL(join(site.folder, '/')).href}${path}`;

test('in a browser', { skip: browserProgram.skip }, async (t) => {
  const { chromium } = await import('playwright-core');
  const browser = await chromium.launch({ executablePath: browserProgram.path, args: OFFLINE });
  t.after(() => browser.close());
  const page = await browser.newPage({ colorScheme: 'dark' });
  const troubles = [];
  page.on('pageerror', (error) => troubles.push(error));
  page.on('console', (message) => troubles.push(message.text()));
  page.on('request', (request) => request.url().startsWith(urlOf('')) || troubles.push(request.url()));

  await t.test('search works by keyboard', async () => {
    await page.goto(urlOf('com/apama/json/JSONPlugin.html'));
    await page.keyboard.press('/');
    await page.keyboard.type('row.getin');
    await page.getByText('1 found').waitFor();
    await page.getByRole('combobox').fill('<i>nöthing');
    await page.getByText('Nothing found').waitFor();
    await page.getByRole('combobox').fill('getStr');
    await page.keyboard.press('ArrowDown');
    assert.match(await page.getByRole('option', { selected: true }).innerText(), /^getString AnyExtractor/);
    await page.keyboard.press('Enter');
    await page.waitForURL(urlOf('com/apama/util/AnyExtractor.html#getString()'));
  });

  await t.test('the theme follows the system until it is toggled, and then lasts', async () => {
    const isDark = async () =>
      Number(/\d+/.exec(await page.evaluate('getComputedStyle(document.body).backgroundColor'))) < 64;
    assert.equal(await isDark(), true);
    await page.getByRole('button', { name: 'Dark theme', pressed: true }).press('Enter');
    assert.equal(await isDark(), false);
    await page.reload();
    assert.equal(await isDark(), false);
  });

  await t.test('each diagram fits a wide screen whole, and the focus on a box fades the rest', async () => {
    await page.goto(urlOf('event-flow.html'));
    const cutOff = await page.locator('.flow').evaluateAll((figures) =>
      figures.map((figure) => {
        const [drawn, frame] = [figure.firstElementChild.getBBox(), figure.firstElementChild.viewBox.baseVal];
        const isInside = (start, size) =>
          drawn[start] >= frame[start] && drawn[start] + drawn[size] <= frame[start] + frame[size];
        return figure.scrollWidth > figure.clientWidth || !isInside('x', 'width') || !isInside('y', 'height');
      }),
    );
    assert.deepEqual(new Set(cutOff), new Set([false]));
    await page.getByRole('link', { name: 'ScenarioDeleterSupport' }).first().focus();
    assert.ok((await page.locator('.tracing .box:not(.near)').count()) > 0);
  });

  await t.test('a narrow screen has a menu, and nothing sticks out', async () => {
    await page.setViewportSize({ width: 340, height: 700 });
    for (const path of ['index.html', 'event-flow.html', 'com/softwareag/connectivity/httpclient/HttpTransport.html']) {
      await page.goto(urlOf(path));
      assert.equal(await page.evaluate('document.documentElement.scrollWidth'), 340, path);
    }
    const overview = page.getByRole('link', { name: 'Overview' });
    assert.equal(await overview.isVisible(), false);
    await page.getByRole('button', { name: 'Menu' }).click();
    assert.equal(await overview.isVisible(), true);
  });

  await t.test('a link in the form of the vendor’s frames leads to its page', async () => {
    await page.goto(urlOf('index.html?com/apama/util/Base64.html'), { waitUntil: 'commit' });
    await page.getByRole('heading', { name: 'event Base64' }).waitFor();
  });
  assert.deepEqual(troubles, []);
});
