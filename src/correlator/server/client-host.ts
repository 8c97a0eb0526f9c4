import type { LineBatch } from '../epl-thread/messages.js';
import type { CorrelatorSettings } from '../settings.js';
import type { Correlator } from './correlator.js';
import type { EplThread } from './epl-thread.js';
import type { Links } from './links.js';
import type { Logs } from './logs.js';
import type { Status } from './status.js';

type Shared = 'isStopping' | 'requireRunning' | 'inject' | 'replace' | 'remove' | 'flush' | 'inspect';

/** What clients need of the server to which they are connected: a correlator, a node of a cluster or an adapter. */
export interface ClientHost extends Pick<Correlator, Shared> {
  readonly settings: Pick<
    CorrelatorSettings,
    'maxOutstandingSeconds' | 'maxOutstandingKilobytes' | 'disconnectSlowConsumers'
  >;
  readonly logs: Pick<Logs, 'main'>;
  /** For the log: what a slow receiver causes, and what follows when it has caught up. */
  readonly slownessEffects: readonly [slow: string, relieved: string];
  readonly status: Pick<Status, 'current'>;
  readonly links: Pick<Links, 'add' | 'remove'>;
  readonly thread: Pick<EplThread, 'wake'> & {
    urge(method: 'subscribe', receiver: number, channels: readonly string[], gate: Int32Array): Promise<void>;
    urge(method: 'unsubscribe', receiver: number): Promise<void>;
  };
  /** Resolves once the batch may be acknowledged. */
  send(batch: LineBatch): Promise<void>;
}
