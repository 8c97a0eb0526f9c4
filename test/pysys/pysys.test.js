// The Python package `apama`. What needs PySys runs only where `python3` can import it.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, test } from 'node:test';
import { folderWith, ROOT, weir } from '../support/cli.js';
import { startCorrelator } from '../support/correlator.js';

const HOME = join(ROOT, 'home');
const PACKAGE = join(HOME, 'python/apama');
const LOGGER = join(PACKAGE, 'TestEventLogger.mon');
const PYTHONPATH = [join(HOME, 'python'), process.env.PYTHONPATH].filter(Boolean).join(delimiter);
const env = { ...process.env, APAMA_HOME: HOME, PYTHONPATH, PYTHONDONTWRITEBYTECODE: '1', PYTHONUTF8: '1' };

const python = (args, cwd) => spawnSync('python3', args, { cwd, env, encoding: 'utf8', timeout: 600_000 });
const noPython = python(['--version']).status !== 0 && process.env.CI !== 'true' && 'python3 is not installed';
const noPySys =
  python(['-c', 'import pysys']).status !== 0 &&
  'python3 cannot import PySys, which neither npm nor Debian offers: `pip install pysys` to run these';

/** The value of a Python expression that may use the modules that need no PySys, or else the error's last line. */
function evaluate(expression, cwd) {
  const imports = 'import json, pathlib; from apama import _arguments, _eventlog, _failures, _rest';
  const { status, stdout, stderr, error } = python(['-c', `${imports}; print(json.dumps(${expression}))`], cwd);
  assert.ifError(error);
  return status === 0 ? JSON.parse(stdout) : stderr.trim().split('\n').at(-1);
}

describe('without PySys', { skip: noPython }, () => {
  test('every module is valid Python 3.8, and the package offers each public one', () => {
    const files = readdirSync(PACKAGE).filter((name) => name.endsWith('.py'));
    const script = `import ast, sys\nfor f in sys.argv[1:]: compile(ast.parse(open(f).read(), f, feature_version=(3, 8)), f, "exec")`;
    assert.equal(python(['-c', script, ...files], PACKAGE).stderr, '');
    const modules = files.filter((name) => !name.startsWith('_')).map((name) => name.slice(0, -'.py'.length));
    assert.deepEqual(evaluate('__import__("apama")._MODULES'), modules);
  });

  test('file names may be strings, paths or lists, with properties in them', () => {
    const resolve = (names) =>
      evaluate(`_arguments.resolvePaths(${names}, "\${app}/in", lambda text: text.replace("\${app}", "/app"))`);
    assert.deepEqual(resolve('"a.mon"'), ['/app/in/a.mon']);
    assert.deepEqual(resolve('(pathlib.Path("../b.mon"), "${app}/c.mon")'), ['/app/in/../b.mon', '/app/c.mon']);
    assert.deepEqual(resolve('None'), []);
  });

  test('options become a command line', () => {
    const values = '{"-a": True, "-b": False, "-c": ["x", ""], "-d": None, "-e": 0, "-f": [], "-g": 1}';
    assert.deepEqual(evaluate(`_arguments.options(${values})`), ['-a', '-c', 'x', '-c', '', '-e', '0', '-g', '1']);
    const properties = '{"a.b": "x y", "n": 1, "on": True}';
    assert.deepEqual(evaluate(`_arguments.propertyDefinitions(${properties})`), ['-Da.b=x y', '-Dn=1', '-Don=true']);
  });

  test("the cause of a failure is found in a tool's messages or in a log", () => {
    const broken = weir('check bad.mon', { 'bad.mon': 'monitor M { action onload() { missing(); } }' });
    const thrown = weir('run bad.mon', { 'bad.mon': 'monitor M { action onload() { log "it broke" at ERROR; } }' });
    const folder = folderWith({ tool: broken.stderr, log: thrown.stderr, quiet: 'all is well\n' });
    assert.match(
      evaluate('_failures.firstError(None, "absent", "quiet", "tool", "log")', folder),
      /^bad.mon:1.*missing/,
    );
    assert.equal(evaluate('_failures.firstError("log")', folder), 'M [1] it broke');
    assert.equal(evaluate('_failures.firstError("quiet")', folder), null);
  });

  test('a half-written last line of the log is left for later, and any other bad line is reported', () => {
    const line = (json) =>
      `2026-01-31 09:15:02.120 INFO  [7] - apama.test.TestEventLogger [2] -- Got test event: ${json}`;
    const folder = folderWith({
      growing: `\ufeff${line('{"n":1}')}\r\nsomething else\r\n${line('{"n":')}`,
      broken: `\n${line('{"n":')}\n`,
    });
    assert.deepEqual(evaluate('_eventlog.extractEvents("growing")', folder), [{ n: 1 }]);
    assert.match(evaluate('_eventlog.extractEvents("broken")', folder), /^ValueError: broken:2: cannot read/);
  });

  test("the event logger's events come back from a correlator's log as Python values", async (t) => {
    const folder = folderWith({
      'types.mon': `event Inner { integer n; }
        event Outer {
          string text; boolean flag; integer big; sequence<float> floats; decimal exact; location box; any anything;
          dictionary<Inner, any> map; optional<Inner> some; optional<string> none;
        }`,
    });
    const logFile = 'correlator.log';
    const { port, child, ended } = await startCorrelator(t, ['-f', logFile], { files: folder, logFile });
    const at = `"127.0.0.1", ${port}`;
    const tool = (name, args, input) => {
      const result = spawnSync(join(HOME, 'bin', name), ['-p', `${port}`, ...args], { cwd: folder, input });
      assert.equal(result.status, 0, `${result.stderr}`);
    };
    const flush = () => assert.equal(evaluate(`type(_rest.request(${at}, "flushAllQueues", 60)).__name__`), 'str');

    assert.equal(evaluate(`_rest.ping(${at})`), true);
    assert.match(evaluate(`_rest.request(${at}, "noSuchRequest", 60)`), /RequestError: .*answered 4.*noSuchRequest/);
    tool('engine_inject', [LOGGER, 'types.mon']);
    flush();
    tool('engine_send', [], evaluate(`_eventlog.subscriptionEvent(['say "é"'])`));
    flush();
    const outer = String.raw`Outer("a\"\\\n\t${'\x01'}é",true,9007199254740993,[2,1e300,NaN],1.5,(1,2,3,4),any(),{Inner(2):any(sequence<string>,["x"])},optional(Inner(4)),optional())`;
    tool('engine_send', [], String.raw`Inner(1)${'\n'}"other",Inner(2)${'\n'}"say \"é\"",${outer}`);
    flush();
    assert.equal(
      evaluate('repr(_eventlog.extractEvents("correlator.log"))', folder),
      String.raw`[{'.eventType': 'Outer', 'anything': None, 'big': 9007199254740993, ` +
        `'box': {'x1': 1.0, 'x2': 3.0, 'y1': 2.0, 'y2': 4.0}, 'exact': 1.5, 'flag': True, ` +
        `'floats': [2.0, 1e+300, 'NaN'], 'map': {'Inner(2)': ['x']}, 'none': None, 'some': {'n': 4}, ` +
        String.raw`'text': 'a"\\\n\t\x01é'}]`,
    );

    child.kill();
    await ended;
    assert.equal(evaluate(`_rest.ping(${at})`), false);
  });
});

describe('with PySys', { skip: noPySys }, () => {
  /** Runs a copy of the project `name` in the folder `parent`. */
  function runProject(parent, name, args = []) {
    const copy = folderWith({});
    cpSync(join(ROOT, parent), copy, { recursive: true });
    return { ...python(['-m', 'pysys', 'run', '-j', '1', ...args], join(copy, name)), folder: join(copy, name) };
  }

  test('the example project passes', () => {
    const { status, stdout, stderr } = runProject('examples', 'pysys');
    assert.equal(status, 0, stdout + stderr);
    assert.match(stdout, /Success outcomes: 2 PASSED/);
  });

  test('each call does its job, or blocks the test and says why', () => {
    const { stdout, stderr, folder } = runProject('test/fixtures', 'pysys', [
      '--record',
      '--mode=ALL',
      '-XcodeCoverage',
    ]);
    assert.match(stdout, /Weir does not measure EPL code coverage/, stdout + stderr);
    const expected = {
      Adapter: /^PASSED/,
      Events: /^PASSED/,
      Linking: /^PASSED/,
      Managing: /^PASSED/,
      Projects: /^PASSED/,
      Starting: /^PASSED/,
      'Failures~BadEpl': /^BLOCKED engine_inject .*broken.mon:1.*missing/,
      'Failures~BadConfig': /^BLOCKED .*testCorrelator has ended .*init.yaml:4.*application/,
      'Failures~BadInitialization': /^BLOCKED .*testCorrelator has ended .*broken.mon/,
      'Failures~Stopped': /^BLOCKED .*to subscribe - testCorrelator has ended with exit status 0/,
      'Failures~LoggedError': /^BLOCKED .*Failed to parse/,
      'Failures~Cdp': /^BLOCKED injectCDP\(blocks.cdp\) needs .* which Weir does not have/,
      'Failures~Java': /^BLOCKED injectJava\(plugin.jar\) needs Java/,
      'Failures~Ant': /^BLOCKED antBuild\(build.xml\) needs Ant/,
      'Failures~Iaf': /^BLOCKED .*iaf has ended .*adapter.xml:26.*port/,
    };
    const { results } = JSON.parse(readFileSync(join(folder, 'results.json'), 'utf8'));
    assert.deepEqual(results.map(({ testId }) => testId).sort(), Object.keys(expected).sort());
    for (const { testId, outcome, outcomeReason } of results) {
      assert.match(`${outcome} ${outcomeReason}`, expected[testId]);
    }
  });
});
