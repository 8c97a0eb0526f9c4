import { mayBeDirective, parseDirective } from '../component/event-files/directives.js';
import type { ReceivedEvent } from '../correlator/client/received-events.js';
import type { LineBatch } from '../correlator/epl-thread/messages.js';
import type { AdapterLogs } from './logs.js';
import { splitEvent } from './mapper/event-text.js';
import type { Outbox } from './outbox.js';
import type { Pipeline } from './pipeline.js';
import type { IafOrigin } from './plugin.js';
import type { Outlet } from './plugins/outlet.js';
import { answerStatusPoll, STATUS_POLL } from './status-poll.js';
import type { Tally } from './tally.js';

type Take = (text: string, channel: string, origin: IafOrigin) => void;

/** Takes events from sources and from senders on the adapter's port. A batch is done when its messages have been sent. */
export class UpstreamInput {
  /** Set while the plug-ins change. */
  isHeld = true;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly outbox: Outbox,
    private readonly tally: Tally,
    private readonly logs: AdapterLogs,
  ) {}

  takeEvents(events: readonly ReceivedEvent[], origin: IafOrigin): Promise<void> {
    return this.#batch((take) => events.forEach(({ text, channel }) => take(text, channel, origin)));
  }

  takeLines({ bytes, channel = '', file, line, sender }: LineBatch): Promise<void> {
    return this.#batch((take) => {
      for (const [index, text] of Buffer.from(bytes).toString().split('\n').entries()) {
        const origin = { name: file ?? sender, line: line === undefined ? undefined : line + index };
        if (text.trim() !== '') take(text.trim(), channel, origin);
      }
    });
  }

  async #batch(forEachEvent: (take: Take) => void): Promise<void> {
    const { pipeline, outbox, tally } = this;
    // A correlator that is only behind may be waiting for this very batch, so it is never kept waiting in turn.
    const mayGoOn = (): boolean =>
      !this.isHeld && (outbox.isFlowing || !outbox.isOverfull || outbox.phase !== 'running');
    while (!mayGoOn()) await outbox.changes.until(mayGoOn);
    const used = new Set<Outlet>();
    forEachEvent((text, channel, origin) => {
      try {
        // An adapter has no clock to set.
        if (mayBeDirective(text) && parseDirective(text)) return;
        tally.apamaReceived++;
        this.logs.logEvent('upstream', text);
        const event = splitEvent(text);
        if (event.type === STATUS_POLL) {
          const reply = answerStatusPoll(event, pipeline.plugins);
          if (reply !== undefined) outbox.push(reply);
        } else if (!pipeline.sendUpstream(event, event.channel ?? channel, used))
          tally.noteUnmapped('upstream', origin, text);
      } catch (error) {
        tally.noteRejected('upstream', origin, error, text);
      }
    });
    await Promise.all([...used].map((outlet) => outlet.emptied()));
  }
}
