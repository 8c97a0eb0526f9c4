// Persistent correlators that are killed and started again.
import { once } from 'node:events';
import { folderWith } from './cli.js';
import { gather, startCorrelator } from './correlator.js';

/** Gives the files of a correlator that loads `epl` after the bundle files named in `monitors`. */
export function appFiles(epl, monitors = [], yaml = '') {
  const list = [...monitors.map((name) => `"\${APAMA_HOME}/monitors/${name}"`), 'app.mon'];
  return { 'app.mon': epl, 'c.yaml': `correlator: {initialization: {list: [${list}]}}\n${yaml}` };
}

/** Starts `weir correlator ...args`, by default with c.yaml, in a folder or in new files, with a client that hears all output. */
export async function startApp(scope, place, args) {
  const files = typeof place === 'string' ? place : folderWith(place);
  const correlator = await startCorrelator(scope, args.includes('--config') ? args : ['--config', 'c.yaml', ...args], {
    files,
  });
  const client = await correlator.connect();
  const received = await gather(client);
  await client.flush();
  return {
    ...correlator,
    client,
    received,
    /** Sends events, and gives the output since the last time. With `-P`, they are then in a snapshot. */
    async feed(...events) {
      await client.send(events);
      await client.flush();
      return received.splice(0);
    },
    /** The lines that EPL has printed after a `>`. */
    printed: () => correlator.output().match(/(?<=^>).*/gm) ?? [],
    async kill(signal = 'SIGKILL') {
      correlator.child.kill(signal);
      return (await once(correlator.child, 'close'))[0];
    },
    async restart(signal = 'SIGKILL', otherArgs = args) {
      await this.kill(signal);
      return startApp(scope, files, otherArgs);
    },
  };
}

export const COUNTER = `event Add { integer n; } event Total { integer n; }
persistent monitor Counter {
  integer total;
  action onload() { on all Add() as add { total := total + add.n; send Total(total) to "out"; } }
}`;
