import { levelArgument, type RequestHandler, type RequestTable } from '../../component/management/requests.js';
import type { ClientHost } from './client-host.js';
import type { Role } from './connections.js';
import type { Correlator } from './correlator.js';

type Server = Pick<Correlator, 'connections' | 'stop'>;

/** The requests that every server with clients has, an adapter too. */
export function basicRequests(server: Server & Pick<ClientHost, 'logs'>, levelChanged: () => void): RequestTable {
  const { logs, connections } = server;
  const disconnecting = (role: Role): RequestHandler => ({
    usage: 'id [reason...]',
    run: ([id, ...reason], client) => connections.disconnect(role, id!, reason.join(' ') || `asked for by ${client}`),
  });
  return {
    shutdown: {
      usage: '[reason...]',
      run: (reason, client) => server.stop(`in response to client (${client}) request: ${reason.join(' ')}`),
    },
    getLogLevel: { usage: '', run: () => logs.main.level },
    setLogLevel: {
      usage: 'level',
      run: ([level]) => {
        logs.main.level = levelArgument(level);
        logs.main.announce(`The log level is now ${logs.main.level}`);
        levelChanged();
      },
    },
    getLogFile: { usage: '', run: () => logs.main.file.name },
    disconnectSender: disconnecting('sender'),
    disconnectReceiver: disconnecting('receiver'),
  };
}

/** The correlator's requests that need no engine, which a node of a cluster has too. */
export function commonRequests(server: Server & Pick<Correlator, 'logs'>, levelsChanged: () => void): RequestTable {
  const { logs } = server;
  const changingLevels = (usage: string, change: (args: readonly string[]) => void): RequestHandler => ({
    usage,
    run: (args) => {
      change(args);
      levelsChanged();
    },
  });
  return {
    ...basicRequests(server, levelsChanged),
    setLogFile: { usage: 'file', run: ([file]) => logs.main.moveTo(file!) },
    rotateLogs: { usage: '', run: () => logs.rotate() },
    reopenLog: { usage: '', run: () => logs.reopen() },
    getApplicationLogLevel: { usage: '[node]', run: ([node = '']) => logs.levelOf(node) },
    setApplicationLogLevel: changingLevels('level [node]', ([level, node = '']) =>
      logs.levelsByNode.set(node, levelArgument(level)),
    ),
    unsetApplicationLogLevel: changingLevels('[node]', ([node = '']) => logs.levelsByNode.delete(node)),
    getApplicationLogFile: { usage: '[node]', run: ([node = '']) => logs.fileOf(node).name },
    setApplicationLogFile: { usage: 'file [node]', run: ([file, node = '']) => logs.setFile(node, file) },
    unsetApplicationLogFile: { usage: '[node]', run: ([node = '']) => logs.setFile(node, undefined) },
  };
}
