import { ManagementError } from '../../component/management/documents.js';
import { choiceArgument, type RequestTable } from '../../component/management/requests.js';
import type { LinkSetting } from '../settings.js';
import { commonRequests } from './common-requests.js';
import type { Correlator } from './correlator.js';

/** The requests that do not wait for the EPL thread's turn, which EPL can therefore make too. */
export function serverRequests(correlator: Correlator): RequestTable {
  const { logs, thread, links } = correlator;
  const linkUsage = 'host port mode disconnectIfSlow [channel...]';
  return {
    ...commonRequests(correlator, () => void thread.urge('setLevels', logs.levels)),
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
