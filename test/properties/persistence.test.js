import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { Engine } from 'weir';
import { Persister } from '../../dist/durability/persistence/persister.js';
import { recover } from '../../dist/durability/persistence/recovery.js';
import { patternCases, patternScript } from './generators/patterns.js';
import { queryCasesWithTies } from './generators/queries.js';
import { queryScript } from './generators/query-scripts.js';
import { matcherEvents, matcherScript } from './generators/templates.js';
import { check } from './support/check.js';
import { showScript } from './support/harness.js';

/** Its time limits share timers with those of the persistent monitor, and are left out of each snapshot. */
const BYSTANDER = `event Never {} monitor Bystander { action onload() { on all any() {
  ${[0.5, 1, 1.5, 2, 3].map((seconds) => `on Never() within(${seconds.toFixed(1)}) {}`).join(' ')} } } }`;

/** The output of a run that takes a snapshot after each input, and recovers from it before those in `breaks`. */
function observe({ source, inputs }, breaks) {
  const output = [];
  const stored = new Map();
  function start(seed) {
    const persister = new Persister(true, assert.fail);
    const onPrint = (text) => output.push(text);
    const engine = new Engine({
      seed,
      timeZone: 'UTC',
      persistence: persister,
      onPrint,
      onLog: () => {},
      onUncaught: assert.fail,
    });
    persister.dockAt(engine.dock);
    engine.subscribe((event) => output.push(String(event)));
    return { engine, persister };
  }
  let { engine, persister } = start(1);
  let version;
  engine.inject(source.replace(/\bmonitor (?=\w+ *\{)/g, 'persistent monitor '));
  engine.inject(BYSTANDER);
  return inputs.map((input, index) => {
    const { kind, update } = persister.capture(false);
    assert.match(kind, /taken|unchanged/);
    version = update?.version ?? version;
    for (const [name, part] of update?.parts ?? []) if (part) stored.set(name, part);
    if (breaks.includes(index)) {
      ({ engine, persister } = start(2));
      recover(engine.dock, { version, parts: stored }, null, persister);
    }
    if (typeof input === 'number') engine.advanceTime(input);
    else engine.sendString(input);
    return output.splice(0);
  });
}

const GENERATED = {
  templates: matcherEvents.map(matcherScript),
  'event expressions': patternCases.map(patternScript),
  queries: queryCasesWithTies.map(queryScript),
};

for (const [name, scripts] of Object.entries(GENERATED)) {
  test(`generated ${name} in a persistent monitor carry on after a recovery as if nothing had happened`, () => {
    const cases = fc
      .tuple(scripts, fc.array(fc.nat(119), { minLength: 1, maxLength: 3 }))
      .map(([script, points]) => ({ script, breaks: points.map((point) => point % script.inputs.length) }));
    check(
      30,
      cases,
      ({ script, breaks }) => assert.deepEqual(observe(script, breaks), observe(script, [])),
      ({ script, breaks }) => `${showScript(script)}\nrecovered before inputs ${breaks}`,
    );
  });
}
