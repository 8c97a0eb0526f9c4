import { resolve } from 'node:path';
import { fileIdentity } from '../../../component/application/paths.js';
import { wholeNumber } from '../../../component/config/value-types.js';
import type { IafMessage, IafPluginStatus, IafProperties, IafTransport, IafTransportHost } from '../../plugin.js';
import { asText } from '../messages.js';
import { ENCODING, propertyAs } from '../properties.js';
import { FileReading, type InputSettings } from './file-reading.js';
import { LineFile } from './line-file.js';

interface Settings {
  readonly input: InputSettings | undefined;
  readonly output: string | undefined;
  readonly appends: boolean;
}

const CYCLES = wholeNumber(-(2 ** 31), 2 ** 31);

const isSamePath = (a: string, b: string): boolean => resolve(a) === resolve(b) || fileIdentity(a) === fileIdentity(b);

/** Reads one file and writes another, a message on each line. */
export default class FileTransport implements IafTransport<Settings> {
  #reading: FileReading | undefined;
  #output: LineFile | undefined;
  /** What `start` has made ready, for `commit`. */
  #next:
    | { readonly reading: FileReading | undefined; readonly output: LineFile | undefined; readonly settings: Settings }
    | undefined;

  static configure(properties: IafProperties): Settings {
    const [path, output] = [properties.get('input') || undefined, properties.get('output') || undefined];
    if (path === undefined && output === undefined) properties.refuse('input', 'or output must name a file');
    if (path && output && isSamePath(path, output)) properties.refuse('output', 'names the input file');
    const cycle = propertyAs(properties, 'cycle', CYCLES) ?? 0;
    const reading = { encoding: propertyAs(properties, 'encoding', ENCODING), passes: cycle < 0 ? Infinity : cycle };
    return {
      input: path === undefined ? undefined : { path, ...reading },
      output,
      appends: properties.flag('append', false),
    };
  }

  constructor(private readonly host: IafTransportHost) {}

  async start(settings: Settings, isReload: boolean): Promise<void> {
    await this.#dropNext();
    const { input, output, appends } = settings;
    const reading = input && (await this.#readingFor(input));
    this.#next = {
      reading,
      output: output === undefined ? undefined : await this.#outputAt(output, appends || isReload),
      settings,
    };
  }

  async commit(isReload: boolean): Promise<void> {
    if (!this.#next) return;
    const [{ reading, output, settings }, readingBefore] = [this.#next, this.#reading];
    this.#next = undefined;
    if (!settings.appends && !isReload) await output?.empty();
    if (output !== this.#output) await this.#changeOutput(output);
    if (reading !== readingBefore) await readingBefore?.finish();
    this.#reading = reading;
    if (reading) reading.settings = settings.input!;
    reading?.resume();
    if (reading !== readingBefore) readingBefore?.close();
  }

  send(message: IafMessage, heading: string | undefined): void {
    if (!this.#output) throw new Error('it has no property output');
    this.#output.add(asText(message), heading);
  }

  async flush(): Promise<void> {
    // A reload may move what waits to another file.
    for (let output; output !== this.#output; await output?.flush()) output = this.#output;
  }

  async finish(): Promise<void> {
    await this.#reading?.finish();
  }

  async close(): Promise<void> {
    await this.#dropNext();
    await this.#output?.close();
    this.#reading?.close();
  }

  status(): IafPluginStatus {
    const reading = this.#reading;
    return {
      status: this.#output?.trouble ?? reading?.state ?? 'OK',
      ...(reading && { bytesRead: reading.bytesRead }),
    };
  }

  async #readingFor(input: InputSettings): Promise<FileReading> {
    if (this.#reading && isSamePath(this.#reading.settings.path, input.path)) return this.#reading;
    await FileReading.check(input.path);
    return new FileReading(input, this.host);
  }

  async #outputAt(path: string, keepsContent: boolean): Promise<LineFile> {
    return (await this.#output?.isAt(path)) ? this.#output! : LineFile.open(path, keepsContent, this.host.logger);
  }

  /** After a reload that failed. */
  async #dropNext(): Promise<void> {
    const output = this.#next?.output;
    this.#next = undefined;
    if (output !== this.#output) await output?.close();
  }

  async #changeOutput(output: LineFile | undefined): Promise<void> {
    const before = this.#output;
    this.#output = output;
    await before?.closeInFavourOf(output);
    void output?.flush();
  }
}
