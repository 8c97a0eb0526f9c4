import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { LossError } from 'weir';
import { depot } from '../fixtures/depot/depot.js';
import { patternCases, patternScript } from '../properties/generators/patterns.js';
import { queryCasesWithTies } from '../properties/generators/queries.js';
import { queryScript } from '../properties/generators/query-scripts.js';
import { matcherEvents, matcherScript } from '../properties/generators/templates.js';
import { check } from '../properties/support/check.js';
import { Harness, showScript } from '../properties/support/harness.js';

const MONITOR_HEAD = /(\bmonitor \w+ \{)/g;
const TRACE_LINES = /\d+\(\) <input>:\d+/g;
const ACTION_HEAD = /(\baction \w+\([^)]*\) \{)/g;

/** Moves every line, renumbers every plan and adds a global, without changing what the program does. */
function edited(source, round) {
  const [types, ...monitors] = source.split(MONITOR_HEAD);
  const unused = `if false { on wait(${round}.5) { on wait(1.0) {} } }`;
  const text = monitors.join('').replace(ACTION_HEAD, `$1 /* ${round} */\n${unused}\n`);
  const globals = Array.from({ length: round }, (_, index) => `integer added${index} := ${index};`);
  return `// version ${round}\n${types}${text.replace(MONITOR_HEAD, `$1 ${globals.join(' ')}`)}`;
}

const withGlobal = (source) => source.replace(MONITOR_HEAD, '$1 integer spare;');

/** All that can be seen of a run, with `disturb` before each input whose index is in `breaks`. */
function observe({ source, inputs, options }, breaks, disturb) {
  const harness = new Harness(options);
  let round = 0;
  harness.inject(source);
  return inputs.map((input, index) => {
    // One that has ended would be injected afresh.
    const isRunning = harness.engine.inspect().monitors.length === source.match(MONITOR_HEAD).length;
    if (breaks.includes(index) && isRunning) disturb(harness, ++round);
    const output = harness.feed(input).map((item) => `${item.channel ?? 'print'} ${item}`.replace(TRACE_LINES, ''));
    const { eventTypes, sourceLines, ...report } = harness.engine.inspect();
    return {
      output,
      report,
      eventTypes: new Set(eventTypes),
      lines: sourceLines.map((line) => ({ ...line, line: 0 })),
    };
  });
}

function checkUndisturbed(runs, scripts, disturb) {
  const cases = fc
    .tuple(scripts, fc.array(fc.nat(999), { minLength: 1, maxLength: 3 }))
    .map(([script, points]) => ({ script, breaks: points.map((point) => point % script.inputs.length) }));
  check(
    runs,
    cases,
    ({ script, breaks }) =>
      assert.deepEqual(
        observe(script, breaks, (harness, round) => disturb(harness, script.source, round)),
        observe(script, []),
      ),
    ({ script, breaks }) => `${showScript(script)}\nreplaced before inputs ${breaks}`,
  );
}

const SCRIPTS = {
  'generated templates': [30, matcherEvents.map(matcherScript)],
  'generated event expressions': [40, patternCases.map(patternScript)],
  'generated queries': [40, queryCasesWithTies.map(queryScript)],
  'the monitors of an application with every kind of state': [6, fc.constant(depot)],
};

for (const [name, [runs, scripts]] of Object.entries(SCRIPTS)) {
  test(`${name} carry on in an edited copy as if nothing had happened`, () => {
    checkUndisturbed(runs, scripts, (harness, source, round) => {
      assert.deepEqual(harness.engine.replace(edited(source, round)).started, []);
      if (round === 2) harness.restore();
    });
  });

  test(`${name} are not affected by a refused replacement`, () => {
    const refusing = scripts.map((script) => ({ ...script, source: withGlobal(script.source) }));
    checkUndisturbed(runs / 2, refusing, ({ engine }, source, round) =>
      assert.throws(() => engine.replace(edited(source, round).replaceAll('integer spare;', '')), LossError),
    );
  });
}
