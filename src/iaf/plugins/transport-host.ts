import type { IafCodec, IafMessage, IafOrigin, IafPluginHost, IafTransportHost, NormalisedEvent } from '../plugin.js';
import type { Tally } from '../tally.js';
import { checkedEvent, checkedMessage } from './messages.js';
import { RecordReader } from './records.js';

/** The rest of the adapter, as it is at each moment. */
export interface Downstream {
  readonly tally: Tally;
  decoder(): IafCodec | undefined;
  map(event: NormalisedEvent, origin: IafOrigin): void;
  readonly ready: IafTransportHost['ready'];
  readonly afterDelivery: IafTransportHost['ready'];
  readonly createCodec: IafTransportHost['createCodec'];
}

export function transportHost(base: IafPluginHost, downstream: Downstream): IafTransportHost {
  const { tally, ready, afterDelivery, createCodec } = downstream;
  const ownOrigin: IafOrigin = { name: `transport ${base.name}` };

  function decode(message: IafMessage, origin: IafOrigin): void {
    const codec = downstream.decoder();
    if (!codec?.decode) throw new Error(`the transport ${base.name} has no codec that decodes`);
    const decoded = codec.decode(message, origin);
    if (decoded instanceof Map) downstream.map(decoded, origin);
    else for (const event of decoded ?? []) downstream.map(event, origin);
  }

  function take<Message extends IafMessage>(
    given: unknown,
    origin: IafOrigin,
    check: (given: unknown) => Message,
    pass: (message: Message, origin: IafOrigin) => void,
  ): void {
    let message: Message | undefined;
    tally.transportReceived++;
    try {
      pass((message = check(given)), origin);
    } catch (error) {
      tally.noteRejected('downstream', origin, error, message);
    }
  }

  function reject(cause: string, origin = ownOrigin, text?: string): void {
    tally.transportReceived++;
    tally.noteRejected('downstream', origin, cause, text);
  }

  return {
    ...base,
    ready,
    createCodec,
    reject,
    deliver(message, origin = ownOrigin) {
      take(message, origin, checkedMessage, decode);
      return afterDelivery();
    },
    deliverDecoded(event, origin = ownOrigin) {
      take(event, origin, checkedEvent, (checked) => downstream.map(checked, origin));
      return afterDelivery();
    },
    openText(name, encoding) {
      const origin = { name, line: 0 };
      return new RecordReader(name, encoding, {
        continues: (line, isContinuation) => downstream.decoder()?.continues?.(line, isContinuation, origin) ?? false,
        record: (text, line) => {
          origin.line = line;
          if (text !== '') take(text, origin, checkedMessage, decode);
        },
        reject: (cause, line, text) => {
          downstream.decoder()?.skipped?.(origin);
          reject(cause, { name, line }, text);
        },
        warn: base.logger.warn,
      });
    },
  };
}
