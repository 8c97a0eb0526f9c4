// What the sessions of a transport have in common. The fields of their messages are those of File-static.xml.
import type { IafCodec, IafTransportHost, NormalisedEvent } from '../../../plugin.js';

export interface Settings {
  /** For files whose first bytes do not show one. */
  readonly encoding: string | undefined;
  /** Between looks at a file or folder that has nothing new. */
  readonly pollMs: number;
  /** How long a file must have been left alone before its writer counts as finished. */
  readonly quietMs: number;
  /** Between the elements of a line that is written without a format. */
  readonly separator: string;
}

export type Reply =
  'FileHandle' | 'FileError' | 'FileLine' | 'LineWritten' | 'EndOfFile' | 'NewFileOpened' | 'FileClosed';

/** It starts at the time, so that an id which EPL has kept from an earlier process names no other file. */
let lastId = Date.now();

const nextId = (): string => String(++lastId);

export function replyOf(host: IafTransportHost, reply: Reply): NormalisedEvent {
  return new Map<string, string>().set('reply', reply).set('transportName', host.name);
}

export function errorOf(host: IafTransportHost, requestId: string, message: string): NormalisedEvent {
  return replyOf(host, 'FileError').set('requestId', requestId).set('message', message);
}

/** From a `FileHandle` to its `FileClosed`. To the status manager it is a connection while it has a file open. */
export class Session {
  readonly id = nextId();
  /** Undefined while no file is open. */
  generation: string | undefined;

  constructor(
    readonly host: IafTransportHost,
    readonly codecName: string,
    /** Its own instance, which a reload does not change. */
    readonly codec: IafCodec,
    /** Those of the moment. */
    readonly settings: () => Settings,
  ) {}

  /** The promise is that of the host's `ready`. */
  reply(reply: Reply, fields: Readonly<Record<string, string>>): Promise<void> {
    const message = replyOf(this.host, reply).set('sessionId', this.id);
    for (const name in fields) message.set(name, fields[name]!);
    return this.host.deliverDecoded(message);
  }

  noteOpened(): void {
    this.#announce('AdapterConnectionOpenEvent', (this.generation = nextId()));
  }

  noteClosed(): void {
    if (this.generation !== undefined) this.#announce('AdapterConnectionClosedEvent', this.generation);
    this.generation = undefined;
  }

  #announce(marker: string, connectionGeneration: string): void {
    const { host, codecName, id } = this;
    const fields = { [marker]: '', codecName, transportName: host.name, connectionName: id, connectionGeneration };
    void host.deliverDecoded(new Map(Object.entries(fields)));
  }
}
