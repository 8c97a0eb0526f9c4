import assert from 'node:assert/strict';
import { Engine, LossError } from 'weir';

export const EVENTS = `event A { integer id; } event B { integer id; } event Show {} event Tick { string name; float price; }`;

/** A file whose first line has the types, and whose monitor `M` has `members` from line 2 on. */
export const file = (members, types = '') => `${EVENTS} ${types} monitor M {\n${members}\n}`;
export const onload = (statements, members = '', types = '') =>
  file(`action onload() { ${statements} }\n${members}`, types);

const named = (source) => (typeof source === 'string' ? { name: 'm.mon', text: source } : source);

/** A running program. An input is an event string, or a number for `&TIME`. */
export class Running {
  output = [];
  log = [];

  constructor(source, ...inputs) {
    this.options = {
      onPrint: (text) => this.output.push(text),
      onLog: ({ level, message }) => this.log.push(`${level} ${message}`),
      onUncaught: ({ type, stackTrace }) => this.output.push(`uncaught ${type} ${stackTrace.join(' ')}`),
    };
    this.engine = new Engine(this.options);
    this.engine.inject(named(source));
    this.feed(...inputs);
  }

  /** Gives what has been printed since the last call. */
  feed(...inputs) {
    for (const input of inputs) {
      if (typeof input === 'number') this.engine.advanceTime(input);
      else this.engine.sendString(input);
    }
    return this.output.splice(0);
  }

  /** Also checks that the result can be saved, and that a dry run foretells it. */
  replace(source, options = {}) {
    const before = this.engine.snapshot();
    const foretold = this.engine.replace(named(source), { ...options, dryRun: true });
    assert.equal(this.engine.snapshot(), before);
    const report = this.engine.replace(named(source), options);
    assert.deepEqual({ ...report, warnings: [] }, { ...foretold, warnings: [] });
    assert.deepEqual(Engine.restore(this.engine.snapshot(), this.options).inspect(), this.engine.inspect());
    return report;
  }

  restore() {
    this.engine = Engine.restore(this.engine.snapshot(), this.options);
  }

  /** Gives the error, having checked that nothing changed. */
  refused(source, kind = LossError) {
    const before = [this.engine.snapshot(), this.log.length];
    let refusal;
    assert.throws(
      () => this.engine.replace(named(source)),
      (error) => (refusal = error) instanceof kind,
    );
    assert.deepEqual([this.engine.snapshot(), this.log.length], before);
    return refusal;
  }

  /** The lines of the refusal that name a loss. */
  losses(source) {
    return this.refused(source).message.split('\n').slice(0, -1);
  }
}

/** What `after` prints once `next` has replaced `old`. It must be the same if the engine is restored in between. */
export function carried(old, before, next, after) {
  const [direct, restored] = [false, true].map((restores) => {
    const running = new Running(old, ...before);
    running.replace(next);
    if (restores) running.restore();
    return running.feed(...after);
  });
  assert.deepEqual(restored, direct);
  return direct;
}

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
