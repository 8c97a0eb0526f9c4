import type { IafCodecClass, IafPluginHost } from '../plugin.js';
import { checkedEvent, checkedMessage, immediate } from './messages.js';

/** A user's codec, whose results are checked before anything relies on their types. */
export function checkedCodec(UserCodec: IafCodecClass): IafCodecClass {
  return class extends UserCodec {
    constructor(host: IafPluginHost) {
      super(host);
      const [start, decode, encode] = [this.start?.bind(this), this.decode?.bind(this), this.encode?.bind(this)];
      if (start) this.start = (settings) => immediate('start', start(settings));
      if (decode)
        this.decode = (message, origin) =>
          [immediate('decode', decode(message, origin)) ?? []].flat().map(checkedEvent);
      if (!encode) return;
      this.encode = (event) => {
        const message = immediate('encode', encode(event)) ?? undefined;
        return message === undefined ? undefined : checkedMessage(message);
      };
    }
  };
}
