// A process that runs cases, one after the other.
import { writeAll } from '../../component/blocking-io.js';
import { Execution, type Supervisor } from './execution.js';
import { NO_RUN, REPLY_DESCRIPTOR, type Reply, type Request } from './protocol.js';

function reply(message: Reply): void {
  const bytes = Buffer.from(`${JSON.stringify(message)}\n`);
  try {
    writeAll(REPLY_DESCRIPTOR, bytes);
  } catch {
    // The command has been killed, and nothing else would stop a case that loops.
    process.exit(1);
  }
}

const supervisor: Supervisor = {
  startFolder: process.cwd(),
  started: () => reply({ kind: 'started' }),
  abandon(run) {
    reply({ kind: 'ended', run, isReusable: false });
    process.exit();
  },
};

async function serve(request: Request): Promise<void> {
  const execution = new Execution(request, supervisor);
  try {
    const run = await execution.run();
    process.chdir(supervisor.startFolder);
    reply({ kind: 'ended', run, isReusable: !execution.usedPlugins });
  } catch (error) {
    const detail =
      (process.env.WEIR_DEBUG && (error as Error).stack) || `${String(error)} (set WEIR_DEBUG=1 to see where)`;
    supervisor.abandon({ ...NO_RUN, stopped: `${request.testCase.name}: error: a fault in Weir itself: ${detail}` });
  }
}

process.on('message', (request: Request) => void serve(request)).on('disconnect', () => process.exit());
