import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { Engine } from 'weir';
import { check } from '../properties/support/check.js';
import { folderWith } from '../support/cli.js';
import { diagnose } from '../support/epl.js';
import { caught, MEMORY_STORE, sourcesOf, startWith, withTable } from '../support/store-bundles.js';

const outputOf = (statements, settings) => startWith(MEMORY_STORE, withTable(statements, settings)).output;

function testCases(cases, settings) {
  for (const [title, [statements, ...expected]] of Object.entries(cases))
    test(title, () => assert.deepEqual(outputOf(statements, settings), expected));
}

test('MemoryStore.mon compiles without warnings', () => assert.deepEqual(diagnose(sourcesOf(MEMORY_STORE)), []));

testCases(
  {
    'a row knows its names': [
      `Row r := t.get("k"); print r.getStoreName() + r.getTableName() + r.getKey() + r.getKeys().toString();
       print [Storage.hasStore("s"), Storage.hasStore("x"), store.hasTable("t"), store.hasTable("x")].toString();
       print t.getFieldIndex("text").toString();`,
      'stk["n","text"]',
      '[true,false,true,false]',
      '1',
    ],
    'commit throws when the row is out of date, and changes nothing': [
      `Row r := t.get("k"); put("k", Item(1, "")); r.setInteger("n", 2); ${caught('r.commit();')} dump();`,
      "PluginException: Cannot commit the row 'k' of the table 't': it is out of date",
      'k Item(1,"")',
    ],
    'a clone is a copy of its own, and copy() takes values without the version': [
      `Row r := t.get("k"); r.setInteger("n", 5); Row mine := r.clone(); put("k", Item(1, "x"));
       r.update(); print r.toDictionary().toString(); r.copy(mine); r.commit(); dump();`,
      '{"n":any(integer,1),"text":any(string,"x")}',
      'k Item(5,"")',
    ],
    'mutate starts again after a conflict': ['t.mutate("k", contested); dump();', 'k Item(11,"rival")'],
    'mutateAll changes or removes each row': [
      'put("a", Item(1, "")); put("b", Item(2, "")); put("c", Item(3, "")); t.mutateAll(halve); dump();',
      'b Item(1,"")',
    ],
    'an iterator goes in key order, past removed rows, without later ones': [
      `put("c", new Item); put("a", new Item); put("b", new Item); Iterator i := t.begin();
       while not i.done() { print i.getRow().getKey(); t.remove(i.getKey()); t.remove("b"); put("z", new Item); i.step(); }
       ${caught('i.step();')}`,
      'a',
      'c',
      'PluginException: The iterator is past the last row',
    ],
    'misuse throws with its cause': [
      [
        'string s := t.get("k").getString("n");',
        't.get("k").setFloat("n", 1.0);',
        't.get("k").set("text", 1);',
        't.get("k").set("text", new any);',
        'any a := t.get("k").get("m");',
        'Store s := Storage.open("x");',
        'Table other := store.open("x");',
        '(new Table).clear();',
        'Row r := t.get("k"); r._values[0] := "forged"; r.commit();',
        'integer id := t.subscribeRowChanged();',
      ]
        .map(caught)
        .join(''),
      "PluginException: The field 'n' is of type integer, not string",
      "PluginException: The field 'n' is of type integer, not float",
      "PluginException: The field 'text' is of type string, not integer",
      "PluginException: Cannot set the field 'text' to an empty any",
      "PluginException: The table has no field 'm'; its fields are: n, text",
      "PluginException: The store 'x' has not been prepared",
      "PluginException: The table 'x' of the store 's' has not been prepared",
      'PluginException: This does not come from an open table',
      'PluginException: This Row is not from its table',
      'PluginException: Only a distributed table can be subscribed to, and Weir has none',
    ],
    'setAll and getAll take dictionaries, and a failed setAll sets nothing': [
      `Row r := t.get("k"); r.setAll({"n": 4}); try { r.setAll({"n": 5, "z": 6}); } catch (Exception e) {}
       print r.getAll({"n": new any, "text": new any}).valueToString();`,
      '{"n":any(integer,4),"text":any(string,"")}',
    ],
    'requests that cannot be met say why': [
      `integer id := store.prepare("t", Schema.schemaFromAny(new Finished));
       Schema s := Schema.schemaFromAny(new Item); s.exposeMemoryView := true; id := store.prepare("t", s);
       s.types[0] := "int"; id := store.prepare("u", s);
       s.types := ["string"]; id := store.prepare("u", s);
       s.fields := ["a", "a"]; s.types := ["float", "float"]; id := store.prepare("u", s);
       id := store.persist(); id := store.backup("unwritten");
       id := Storage.prepareCorrelatorPersistent("s"); id := Storage.prepareDistributed("d");`,
      `Cannot prepare the table 't': it has the fields [["n","integer"],["text","string"]], not [["id","integer"],["success","boolean"],["status","string"]]`,
      "Cannot prepare the table 't': it was prepared with other settings for its views",
      "Cannot prepare the table 'u': the type of 'n' is 'int', not one of boolean, integer, float, decimal, string",
      "Cannot prepare the table 'u': the schema's fields and types differ in number: 2 and 1",
      "Cannot prepare the table 'u': the schema has the field 'a' twice",
      "Cannot persist the store 's': the store is in-memory",
      "Cannot back up the store 's': the store is in-memory",
      "Cannot prepare the store 's': it is already prepared as another store: in-memory",
      "Cannot prepare the store 'd': Weir has no distributed stores",
    ],
    'preparing again keeps the rows': [
      `put("k", Item(1, "")); integer id := Storage.prepareInMemory("s");
       on Finished(store.prepare("t", Schema.schemaFromAny(new Item)), true) { t := store.open("t"); dump(); }`,
      'k Item(1,"")',
    ],
    'a table can be named after a type': [
      'on Finished(store.prepareFromTypeName("Item"), true) { print store.open("Item").get("").getKeys().toString(); }',
      '["n","text"]',
    ],
    'enqueueColumn queues every event before Finished': [
      `put("b", Item(0, Item(2, "").toString())); put("a", Item(0, Item(1, "").toString()));
       on all Item() as item { print item.toString(); } on Finished(t.enqueueColumn("text")) { print "done"; }`,
      'Item(1,"")',
      'Item(2,"")',
      'done',
    ],
    'enqueueColumn queues none if one is bad': [
      `put("a", Item(0, Item(1, "").toString())); put("b", Item(0, "Iten()"));
       on all Item() as item { print item.toString(); } integer id := t.enqueueColumn("text");`,
      "Cannot enqueue the column 'text': in the row 'b': unknown event type 'Iten'; did you mean 'Item'?",
    ],
    'Finished waits behind routed and queued events': [
      `on all Item() as item { print item.text; } send Item(0, "queued") to context.current();
       on Finished(Storage.prepareInMemory("s")) { print "finished"; } route Item(0, "routed");`,
      'routed',
      'queued',
      'finished',
    ],
    'contexts share a table, and each hears only its own Finished': [
      `on all Finished() { print "main heard it"; } Row r := t.get("k"); r.setInteger("n", 1);
       spawn worker(r) to context("a"); spawn worker(r) to context("b");`,
      'a true',
      'b false',
    ],
  },
  {
    members: `
      action contested(Row r) {
        if not r.inTable() { put("k", Item(10, "rival")); }
        r.setInteger("n", r.getInteger("n") + 1);
      }
      action halve(Row r) { if r.getInteger("n") % 2 = 1 { r.remove(); } else { r.setInteger("n", r.getInteger("n") / 2); } }
      action worker(Row r) {
        on Finished(Storage.prepareInMemory("s")) { print context.current().getName() + " " + r.tryCommit().toString(); }
      }`,
  },
);

testCases(
  {
    'fields that a table cannot hold are kept as text': [
      `put("k", Item([1, 2], "s", 7)); dump(); Row r := t.get("k"); print r.getString("boxed");
       print r.getParsed("list", "sequence<integer>").toString(); print t.get("new").getAll(new Item).valueToString();
       r.setString("list", "["); try { any a := r.getAll(new Item); } catch (Exception e) { print e.getType(); }`,
      'k Item([1,2],optional("s"),any(integer,7))',
      'any(integer,7)',
      'any(sequence<integer>,[1,2])',
      'Item([],optional(),any())',
      'ParseException',
    ],
  },
  { item: 'sequence<integer> list; optional<string> maybe; any boxed;', prepare: 'prepareCorrelatorPersistent("s")' },
);

test('a snapshot holds a store in memory, and a copy of a row still knows whether it is current', () => {
  const { engine } = startWith(
    MEMORY_STORE,
    withTable(`put("a", Item(1, "x")); put("b", Item(2, "y"));
      Row current := t.get("a"); Row stale := t.get("b"); put("b", Item(3, "z"));
      on wait(1.0) { print [current.tryCommit(), stale.tryCommit()].toString(); dump(); }`),
  );
  const output = [];
  Engine.restore(engine.snapshot(), { onPrint: (text) => output.push(text) }).advanceTime(1);
  assert.deepEqual(output, ['[true,false]', 'a Item(1,"x")', 'b Item(3,"z")']);
});

test('a snapshot is refused while there is a store on disk', (t) => {
  const prepare = `prepareOrCreate("s", ${JSON.stringify(join(folderWith({}), 's.db'))})`;
  const { engine } = startWith(MEMORY_STORE, withTable('on wait(1.0) {}', { prepare }));
  t.after(() => engine.close());
  assert.throws(() => engine.snapshot(), /would not hold the MemoryStore store 's', which is on disk/);
});

const OPERATIONS = {
  get: 'rows[op.slot] := t.get(op.key);',
  add: 'rows[op.slot] := t.add(op.key);',
  set: 'row.setInteger("n", op.n);',
  markRemoved: 'row.remove();',
  update: 'row.update();',
  tryCommit: 'print row.tryCommit().toString();',
  tryCommitOrUpdate: 'print row.tryCommitOrUpdate().toString();',
  forceCommit: 'row.forceCommit();',
  remove: 't.remove(op.key);',
  clear: 't.clear();',
};

/** A stored row is an object, and a copy is up to date while the table still holds the object that it read. */
function model(operations) {
  const table = new Map();
  const output = [];
  const read = (key, seen) => ({ key, seen, n: seen?.n ?? 0, isRemoved: false });
  const rows = [read(''), read(''), read('')];
  for (const { name, slot, key, n } of operations) {
    const row = rows[slot];
    const isCurrent = table.get(row.key) === row.seen;
    if (name.startsWith('try')) output.push(String(isCurrent));
    if (name === 'forceCommit' || (name.startsWith('try') && isCurrent)) {
      if (row.isRemoved) table.delete(row.key);
      else table.set(row.key, { n: row.n });
    }
    if (['update', 'forceCommit', 'tryCommitOrUpdate'].includes(name) || (name === 'tryCommit' && isCurrent))
      rows[slot] = read(row.key, table.get(row.key));
    if (name === 'get') rows[slot] = read(key, table.get(key));
    if (name === 'add') rows[slot] = read(key);
    if (name === 'set') row.n = n;
    if (name === 'markRemoved') row.isRemoved = true;
    if (name === 'remove') table.delete(key);
    if (name === 'clear') table.clear();
    output.push(`${rows[slot].seen !== undefined} ${rows[slot].n}`);
    output.push(...[...table.keys()].sort().map((each) => `${each} Item(${table.get(each).n},"")`));
  }
  return output;
}

test('interleaved copies commit as a plain model does', () => {
  const branches = Object.entries(OPERATIONS).map(([name, code]) => `if op.name = "${name}" { ${code} }`);
  const { engine, output } = startWith(
    MEMORY_STORE,
    withTable(
      `on all Reset() { t.clear(); rows := [t.get(""), t.get(""), t.get("")]; }
       on all Op() as op {
         Row row := rows[op.slot];
         ${branches.join('\n')}
         print rows[op.slot].inTable().toString() + " " + rows[op.slot].getInteger("n").toString();
         dump();
       }`,
      {
        declarations: 'event Reset {} event Op { string name; integer slot; string key; integer n; }',
        members: 'sequence<Row> rows;',
      },
    ),
  );
  const operation = fc.record({
    name: fc.constantFrom(...Object.keys(OPERATIONS), 'get', 'set', 'set', 'tryCommit', 'tryCommit'),
    slot: fc.nat(2),
    key: fc.constantFrom('', 'a', '__proto__'),
    n: fc.nat(99),
  });
  check(300, fc.array(operation, { maxLength: 60, size: 'max' }), (operations) => {
    engine.send('Reset');
    for (const each of operations) engine.send('Op', each);
    assert.deepEqual(output.splice(0), model(operations));
  });
});
