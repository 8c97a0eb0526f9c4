import type { IafCodecClass, IafPluginHost } from '../plugin.js';
import { checkedEvent, checkedMessage } from './messages.js';

/** A user's codec, whose results are checked before anything relies on their types. */
export function checkedCodec(UserCodec: IafCodecClass): IafCodecClass {
  return class extends UserCodec {
    constructor(host: IafPluginHost) {
      super(host);
      const [decode, encode] = [this.decode?.bind(this), this.encode?.bind(this)];
      if (decode) this.decode = (message, origin) => [decode(message, origin) ?? []].flat().map(checkedEvent);
      if (!encode) return;
      this.encode = (event) => {
        const message = encode(event) ?? undefined;
        return message === undefined ? undefined : checkedMessage(message);
      };
    }
  };
}
