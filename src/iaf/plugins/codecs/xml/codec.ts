import type {
  IafCodec,
  IafMessage,
  IafOrigin,
  IafPluginHost,
  IafProperties,
  NormalisedEvent,
} from '../../../plugin.js';
import { DATA_FIELD } from '../../messages.js';
import { flatten } from './flatten.js';
import { Framing, isBetweenDocuments } from './framing.js';
import { parseDocument } from './parse.js';
import { readSettings, type XmlSettings } from './settings.js';
import { takeTree } from './tree.js';
import { writeDocument } from './write.js';
import { evaluateXPaths } from './xpath.js';

/** Fields that hold XML documents, to and from a field for each of their nodes. Other fields pass through. */
export default class XmlCodec implements IafCodec<XmlSettings> {
  #settings!: XmlSettings;
  readonly #framings = new WeakMap<IafOrigin, Framing>();

  static configure(properties: IafProperties): XmlSettings {
    return readSettings(properties);
  }

  constructor(private readonly host: IafPluginHost) {}

  start(settings: XmlSettings): void {
    this.#settings = settings;
    for (const warning of settings.warnings) this.host.logger.warn(warning);
  }

  continues(line: string, isContinuation: boolean, origin: IafOrigin): boolean {
    if (!this.#framings.has(origin)) this.#framings.set(origin, new Framing());
    return this.#framings.get(origin)!.continues(line, isContinuation);
  }

  decode(message: IafMessage): NormalisedEvent | undefined {
    const settings = this.#settings;
    if (typeof message === 'string' && isBetweenDocuments(message)) return undefined;
    const event: NormalisedEvent = new Map(
      typeof message === 'string' ? [[settings.documents[0]!.field, message]] : message,
    );
    this.#logMessage('Before decoding', event);
    for (const document of settings.documents) {
      const text = event.get(document.field);
      if (!text) continue;
      const parsed = parseDocument(document.field, text);
      event.delete(document.field);
      for (const fields of [flatten(parsed.root!, document, settings), evaluateXPaths(document.xpaths, parsed)]) {
        for (const [name, value] of fields) {
          event.set(name, value);
          if (settings.logsFlattened) this.host.logger.crit(`${name} = ${JSON.stringify(value)}`);
        }
      }
    }
    this.#logMessage('After decoding', event);
    return event;
  }

  encode(event: NormalisedEvent): NormalisedEvent {
    const { documents, hasDeclaration, indents } = this.#settings;
    this.#logMessage('Before encoding', event);
    for (const document of documents.toReversed()) {
      const { field, isNested } = document;
      const [root, given] = [takeTree(event, document), event.get(field)];
      if (root) event.set(field, writeDocument(root, hasDeclaration, indents && !isNested));
      else if (given) parseDocument(field, given);
    }
    this.#offerAsText(event);
    this.#logMessage('After encoding', event);
    return event;
  }

  /** Of several fields, a transport of text writes `data`, which must then be the first document. */
  #offerAsText(event: NormalisedEvent): void {
    const { field } = this.#settings.documents[0]!;
    if (event.size === 1 || field === DATA_FIELD || !event.has(field)) return;
    if (event.has(DATA_FIELD)) throw new Error(`the field ${DATA_FIELD} would be sent in place of the XML in ${field}`);
    event.set(DATA_FIELD, event.get(field)!);
  }

  #logMessage(stage: string, event: NormalisedEvent): void {
    if (this.#settings.logsMessages) this.host.logger.crit(`${stage}: ${JSON.stringify(Object.fromEntries(event))}`);
  }
}
