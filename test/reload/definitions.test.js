import assert from 'node:assert/strict';
import { test } from 'node:test';
import { InputError } from 'weir';
import { carried, onload, Running } from './support.js';

const monitor = (name) => `monitor ${name} { action onload() { on all wait(1.0) {} } }`;

for (const [loaded, given, isSame] of [
  ['/app/monitors/m.mon', 'm.mon', true],
  ['monitors/m.mon', '../monitors/m.mon', true],
  ['./m.mon', 'm.mon', true],
  ['a/m.mon', 'b/m.mon', false],
  ['<stdin>', '<stdin>', false],
]) {
  test(`a monitor of ${loaded} is ${isSame ? '' : 'not '}missed in ${given}`, () => {
    const running = new Running({ name: loaded, text: monitor('Old') });
    assert.equal(running.replace({ name: given, text: monitor('New') }).warnings.length, Number(isSame));
  });
}

test('a type that has left the file and uses a changed one is named, with a way out', () => {
  const version = (fields, ...holders) =>
    onload('on all A() {}', '', `event In { ${fields} } ${holders.map((name) => `event ${name} { In i; }`).join('')}`);
  const running = new Running(version('', 'Old'));
  assert.match(running.refused(version('integer n;', 'New'), InputError).message, /put Old back in the file/);
  running.replace(version('integer n;', 'New', 'Old'));
  running.engine.remove(['Old']);
  assert.deepEqual(running.replace(version('integer n; integer m;', 'New')).changedTypes, ['In']);
});

test('a type has changed if its annotation has', () => {
  const version = (annotation) =>
    `using com.softwareag.connectivity.ExtraFieldsDict; ${annotation} event E { dictionary<string, string> rest; }`;
  assert.deepEqual(new Running(version('')).replace(version('@ExtraFieldsDict("rest")')).changedTypes, ['E']);
});

test('a type has changed if the same text names another type', () => {
  const limits = (name) => ({ name, text: `package ${name}; event Limits { constant string NAME := "${name}"; }` });
  const version = (name) => ({
    name: 'e.mon',
    text: `using ${name}.Limits; event E { action name() returns string { return Limits.NAME; } }`,
  });
  const user = { name: 'm.mon', text: 'monitor M { action onload() { on all E() as e { print e.name(); } } }' };
  const running = new Running([limits('a'), limits('b'), version('a'), user]);
  assert.match(running.refused(version('b'), InputError).message, /E: it has changed, and is also used by M/);
  running.replace([version('b'), user]);
  assert.deepEqual(running.feed('E()'), ['b']);
});

test('a local that is made from another may be renamed, and one that could be anything may not', () => {
  const version = (name, value) =>
    onload(`on all A() as a { integer ${name} := ${value}; on B(${name}) { print ${name}.toString(); } }`);
  assert.deepEqual(carried(version('n', 'a.id'), ['A(4)'], version('key', 'a.id'), ['B(4)']), ['4']);
  assert.equal(new Running(version('n', '0'), 'A(4)').losses(version('key', '0')).length, 1);
});
