import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { declarations, eventOf, types, valuesOf } from './generators/typed-values.js';
import { SortedArrayDictionary } from './models/dictionary.js';
import { format, INTEGER, STRING } from './models/values.js';
import { check } from './support/check.js';
import { Harness, showScript } from './support/harness.js';

const OPERATIONS = {
  set: 'd[key] := value; print d.size().toString();',
  remove: 'd.remove(key); print d.size().toString();',
  get: 'print d[key].toString();',
  getOrAdd: 'print d.getOrAdd(key, value).toString();',
  hasKey: 'print d.hasKey(key).toString();',
  clear: 'd.clear(); print d.size().toString();',
  keys: 'print d.keys().toString();',
  values: 'print d.values().toString();',
  clone: 'd := d.clone(); print d.toString();',
  toString: 'print d.toString();',
};

const operation = fc.oneof(fc.constantFrom('set', 'set', 'remove'), fc.constantFrom(...Object.keys(OPERATIONS)));

const cases = types
  .chain((type) =>
    fc.tuple(fc.constant(type), fc.array(valuesOf(type, { isKey: true }), { minLength: 1, maxLength: 10 })),
  )
  .chain(([keyType, keys]) =>
    fc.record({
      keyType: fc.constant(keyType),
      steps: fc.array(fc.tuple(operation, fc.constantFrom(...keys), fc.bigInt(0n, 999n)), {
        maxLength: 80,
        size: 'max',
      }),
    }),
  );

function script({ keyType, steps }) {
  const request = eventOf([STRING, keyType, INTEGER]);
  const source = `${declarations(request)}
monitor Store {
  dictionary<${keyType.name}, integer> d;
  action perform(string name, ${keyType.name} key, integer value) {
    ${Object.entries(OPERATIONS)
      .map(([name, statements]) => `if name = "${name}" { ${statements} }`)
      .join('\n    ')}
  }
  action onload() {
    on all ${request.name}() as r {
      try { perform(r.f0, r.f1, r.f2); } catch (com.apama.exceptions.Exception e) { print e.getType(); }
    }
  }
}`;
  return { source, inputs: steps.map((step) => format(request, step)) };
}

function agreesWithModel(example) {
  const { source, inputs } = script(example);
  const model = new SortedArrayDictionary({ kind: 'dictionary', key: example.keyType, value: INTEGER });
  const harness = new Harness();
  harness.inject(source);
  example.steps.forEach(([name, key, value], index) => {
    assert.deepEqual(harness.feed(inputs[index]), [String(model[name](key, value))]);
  });
}

test('a dictionary with any type of key behaves as a sorted array', () => {
  check(300, cases, agreesWithModel, (example) => showScript(script(example)));
});

// Short ASCII strings and small integers are packed once there are many of them, until a key of another kind comes.
const PACKING = [
  {
    keyType: STRING,
    packable: fc.string({ unit: 'binary-ascii', maxLength: 8 }),
    unpackable: fc.constantFrom('nine long', 'é'),
  },
  {
    keyType: INTEGER,
    packable: fc.bigInt(-(2n ** 31n), 2n ** 31n - 1n),
    unpackable: fc.constantFrom(2n ** 31n, 2n ** 60n),
  },
];

const largeCases = fc.constantFrom(...PACKING).chain(({ keyType, packable, unpackable }) =>
  fc.uniqueArray(packable, { minLength: 400, maxLength: 400 }).chain((keys) => {
    const sweep = fc
      .tuple(
        fc.constantFrom('set', 'remove', 'remove', 'get'),
        fc.nat(5),
        fc.noBias(fc.integer({ min: 300, max: 400 })),
      )
      .map(([name, from, to]) => keys.slice(from, to).map((key) => [name, key, BigInt(to)]));
    const single = fc.tuple(fc.tuple(operation, fc.oneof(fc.constantFrom(...keys), unpackable), fc.constant(1n)));
    return fc.array(fc.oneof(sweep, single, single), { minLength: 4, maxLength: 10 }).map((phases) => ({
      keyType,
      steps: [...keys.map((key, index) => ['set', key, BigInt(index)]), ...phases.flat(), ['toString', keys[0], 0n]],
    }));
  }),
);

test('a large dictionary behaves as a sorted array', () => {
  check(16, fc.noShrink(largeCases), agreesWithModel, (example) => showScript(script(example)));
});
