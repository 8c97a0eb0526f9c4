import type { IafCodec, IafMessage, NormalisedEvent } from '../../plugin.js';
import { asEvent } from '../messages.js';

/** Passes normalised events through. A line of text becomes the field `data`. */
export default class NullCodec implements IafCodec {
  static configure(): void {
    // It has only the routing properties.
  }

  decode(message: IafMessage): NormalisedEvent {
    return asEvent(message);
  }

  encode(event: NormalisedEvent): NormalisedEvent {
    return event;
  }
}
