import { Engine } from 'weir';

/** An engine that moves every context but the main one to a worker, and what it prints, sends and logs. */
export function threaded(scope, options = {}) {
  const output = [];
  const log = [];
  const engine = new Engine({
    threads: 3,
    placement: 'eager',
    onPrint: (text) => output.push(text),
    onLog: ({ level, message }) => log.push(`${level} ${message}`),
    ...options,
  });
  scope.after(() => engine.close());
  if (options.yieldAfterMs !== undefined) resuming(engine);
  engine.subscribe((event) => output.push(String(event)), 'out');
  /** The output since the last call, once all threads have finished. */
  const take = () => (engine.settle(), output.splice(0));
  /** By the name of each context. The engine's own is 0. */
  const threads = () => Object.fromEntries(engine.inspect().contexts.map(({ name, thread }) => [name, thread ?? 0]));
  return { engine, output, log, take, threads };
}

/** On a busy machine any call may run out of its time, and then the host must have the rest done. */
export function resuming(engine) {
  for (const name of ['inject', 'replace', 'send', 'sendString', 'advanceTime']) {
    const call = engine[name].bind(engine);
    engine[name] = (...args) => {
      const result = call(...args);
      while (engine.isBehind) engine.resume();
      return result;
    };
  }
  return engine;
}
