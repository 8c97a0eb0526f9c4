// --link and --linkOffline.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { existsSync, renameSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { folderWith, WEIR } from '../support/cli.js';
import { listening } from '../support/programs.js';
import { documented, Site } from './site.js';

const LISTS = {
  '/old/element-list': 'lib\nlib.more\napp\n',
  '/new/element-list': '\uFEFFlib.more\r\ncom.apama.util\r\n',
  '/login/element-list': '<!doctype html>\n<html>\nPlease\n</html>',
};
const requests = [];
const server = createServer(({ url }, response) => {
  requests.push(url);
  response.writeHead(url in LISTS ? 200 : 404).end(LISTS[url]);
});
const host = `127.0.0.1:${await listening(server)}`;
after(() => server.close());

const APP = `package app;
using lib.Tick;
/** @see Tick#run()
 * @see lib.Tick#gone Not there. */
event Own { Tick tick; lib.more.Deep deep; com.apama.util.Base64 standard; Near near; other.Lost lost; lib.Gone gone; }
event Near {}`;

/** The server is in this process, so the command must not block it. */
function doc(args, files = {}) {
  const cwd = folderWith({ 'app.mon': APP, ...files });
  return new Promise((resolve) =>
    execFile(process.execPath, [WEIR, 'doc', ...args, 'out', 'app.mon'], { cwd }, (error, _, stderr) =>
      resolve({ status: error?.code ?? 0, stderr, site: new Site(join(cwd, 'out')) }),
    ),
  );
}

function linksIn(site) {
  const page = site.page('app/Own.html');
  const fields = page.all('.member').map((field) => [field.attributes.id, field.all('.signature')[0].links[0]]);
  return { ...Object.fromEntries(fields), see: page.all('.facts')[0].links };
}

test('types link to sites in the vendor’s format, and the later site wins', async () => {
  const { site, stderr } = await doc(['--link', `http://${host}/old/index.html`, '--link', `${host}/new`]);
  assert.equal(stderr, '');
  assert.deepEqual(linksIn(site), {
    tick: `http://${host}/old/lib/Tick.html`,
    deep: `http://${host}/new/lib/more/Deep.html`,
    standard: `http://${host}/new/com/apama/util/Base64.html`,
    near: 'Near.html',
    lost: undefined,
    gone: `http://${host}/old/lib/Gone.html`,
    see: [`http://${host}/old/lib/Tick.html#run()`, `http://${host}/old/lib/Tick.html#gone`],
  });
  assert.equal(existsSync(join(site.folder, 'com')), false);
});

test('--linkOffline takes the list from a file, a folder or an address, and never asks the site', async () => {
  requests.length = 0;
  const offline = (name, list) => ['--linkOffline', `http://${host}/${name}/`, list];
  const { site } = await doc(
    [
      ...offline('a', `http://${host}/old/element-list`),
      '--link',
      `${host}/new`,
      ...offline('b', 'copy'),
      ...offline('c', 'saved.txt'),
    ],
    { 'copy/element-list': 'lib.more', 'saved.txt': 'other' },
  );
  const { tick, deep, lost } = linksIn(site);
  assert.deepEqual(
    [tick, deep, lost],
    ['a/lib/Tick', 'b/lib/more/Deep', 'c/other/Lost'].map((page) => `http://${host}/${page}.html`),
  );
  assert.deepEqual(
    requests.filter((path) => !/^\/(old|new)\//.test(path)),
    [],
  );
});

test('a site of Weir’s is linked to exactly, also from disk', () => {
  const files = { 'app.mon': APP, 'lib.mon': 'package lib; event TICK {} event Tick { action run() {} }' };
  const { project } = documented(files, 'out lib.mon');
  renameSync(join(project, 'out'), join(project, 'the lib'));
  const { tick, gone, standard, see } = linksIn(documented(project, ['--link', 'the lib', 'out', 'app.mon']));
  assert.deepEqual(
    [tick, gone, standard, see],
    [
      '../../the%20lib/lib/Tick-2.html',
      undefined,
      '../com/apama/util/Base64.html',
      ['../../the%20lib/lib/Tick-2.html#run()'],
    ],
  );
});

test('a list that cannot be had is an error, and nothing is written', async () => {
  const urls = [`http://${host}/none`, `http://${host}/login`, `http://me:pw@${host}/old`, 'javascript:go()'];
  const { status, stderr, site } = await doc(urls.flatMap((url) => ['--link', url]));
  assert.equal(status, 1);
  assert.deepEqual(stderr.trim().replaceAll(host, 'HOST').split('\n'), [
    'http://HOST/none/element-list: error: cannot be fetched: the server answered 404; --linkOffline takes a local copy',
    'http://HOST/login/element-list: error: is not an element-list, which names a package on each line',
    'HOST: error: a link with a user or password would publish them',
    'javascript:go(): error: is neither a path nor an http, https or file address',
    '4 errors',
  ]);
  assert.equal(existsSync(site.folder), false);
});
