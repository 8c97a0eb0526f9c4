import type { LogFlags } from './logs.js';

/** The command line of `weir iaf`, under the long names of its flags. */
export interface AdapterFlags extends LogFlags {
  readonly port: number;
  readonly name: string;
  readonly events?: boolean;
  readonly logQueueSizePeriod: number;
  readonly pidfile?: string;
  /** The extended configuration file. */
  readonly configFile?: string;
}

export const DEFAULT_ADAPTER_PORT = 16903;
