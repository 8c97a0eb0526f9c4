import type { IafMessage, NormalisedEvent } from '../../../plugin.js';
import { asEvent } from '../../messages.js';

/** An event of `com.apama.file`, as File-static.xml maps it. The constructor and the methods throw. */
export class Request {
  /** The name of its type. */
  readonly kind: string;
  readonly id: string;
  readonly #fields: NormalisedEvent;

  constructor(message: IafMessage) {
    this.#fields = asEvent(message);
    this.kind = this.text('request');
    this.id = this.text('requestId');
  }

  text(name: string): string {
    const text = this.#fields.get(name);
    if (text !== undefined) return text ?? '';
    throw new Error(`the message has no field ${name}; use the codecs and mapping of Weir's File-static.xml`);
  }

  count(name: string): number {
    const text = this.text(name);
    if (!/^\d+$/.test(text)) throw new Error(`${name} must be 0 or more, not ${text}`);
    return Number(text);
  }
}
