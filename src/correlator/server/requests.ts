import { ManagementError } from '../../component/management/documents.js';
import {
  choiceArgument,
  levelArgument,
  type RequestHandler,
  type RequestTable,
} from '../../component/management/requests.js';
import type { LinkSetting } from '../settings.js';
import type { Role } from './connections.js';
import type { Correlator } from './correlator.js';

/** The requests that do not wait for the EPL thread's turn, which EPL can therefore make too. */
export function serverRequests(correlator: Correlator): RequestTable {
  const { logs, thread, links, connections, persistence } = correlator;
  const changingLevels = (usage: string, change: (args: readonly string[]) => void): RequestHandler => ({
    usage,
    run: (args) => {
      change(args);
      void thread.urge('setLevels', logs.levels);
    },
  });
  const disconnecting = (role: Role): RequestHandler => ({
    usage: 'id [reason...]',
    run: ([id, ...reason], client) => connections.disconnect(role, id!, reason.join(' ') || `asked for by ${client}`),
  });
  const linkUsage = 'host port mode disconnectIfSlow [channel...]';
  return {
    shutdown: {
      usage: '[reason...]',
      run: (reason, client) => correlator.stop(`in response to client (${client}) request: ${reason.join(' ')}`),
    },
    getLogLevel: { usage: '', run: () => logs.main.level },
    setLogLevel: changingLevels('level', ([level]) => {
      logs.main.level = levelArgument(level);
      logs.main.announce(`The log level is now ${logs.main.level}`);
    }),
    getLogFile: { usage: '', run: () => logs.main.file.name },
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
    backupPersistence: {
      usage: 'file',
      run: ([file], client) => {
        if (!persistence) throw new ManagementError('The correlator was not started with -P');
        // A snapshot cannot be taken while an action waits for the answer.
        if (client === 'EPL') throw new ManagementError('EPL cannot ask for a backup');
        return persistence.backUp(file!);
      },
    },
    disconnectSender: disconnecting('sender'),
    disconnectReceiver: disconnecting('receiver'),
    attach: { usage: linkUsage, run: (args) => links.add(linkSetting(args)) },
    detach: { usage: linkUsage, run: (args) => links.remove(linkSetting(args)) },
  };
}

function linkSetting([host, port, mode, disconnectIfSlow, ...channels]: readonly string[]): LinkSetting {
  if (!/^\d{1,5}$/.test(port!)) throw new ManagementError(`Expected a port, found '${port}'`);
  return {
    sourceHost: host!,
    sourcePort: Number(port),
    mode: choiceArgument(mode, ['legacy', 'parallel']),
    disconnectIfSlow: choiceArgument(disconnectIfSlow, ['true', 'false']) === 'true',
    channels,
  };
}
