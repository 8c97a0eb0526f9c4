import { Terminal } from '../terminal.js';
import { Suite, type SuiteOptions } from './suite.js';

export interface TestOptions extends SuiteOptions {
  readonly watches: boolean;
}

/** `weir test`. Returns the exit status. */
export async function test(paths: readonly string[], options: TestOptions): Promise<number> {
  const terminal = new Terminal();
  const suite = new Suite(paths, options, terminal);
  try {
    if (options.watches) return await (await import('./watch.js')).watchSuite(suite, terminal);
    suite.find();
    await suite.run(suite.cases);
    return suite.hasPassed ? 0 : 1;
  } finally {
    terminal.flush();
  }
}
