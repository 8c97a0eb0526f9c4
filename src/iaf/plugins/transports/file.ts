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

/** Every output of this process. None is emptied a second time, by a reload or by a transport under a new name. */
const openedOutputs = new Set<string>();

/** Reads one file and writes another, a message on each line. */
export default class FileTransport implements IafTransport<Settings> {
  /** The current one, and any that a reload which may yet fail has left. */
  #readings: FileReading[] = [];
  #reading: FileReading | undefined;
  #output: LineFile | undefined;

  static configure(properties: IafProperties): Settings {
    const [path, output] = [properties.get('input') || undefined, properties.get('output') || undefined];
    if (path === undefined && output === undefined) properties.refuse('input', 'or output must name a file');
    if (path && output && fileIdentity(path) === fileIdentity(output))
      properties.refuse('output', 'names the input file');
    const cycle = propertyAs(properties, 'cycle', CYCLES) ?? 0;
    const reading = { encoding: propertyAs(properties, 'encoding', ENCODING), passes: cycle < 0 ? Infinity : cycle };
    return {
      input: path === undefined ? undefined : { path, ...reading },
      output,
      appends: properties.flag('append', false),
    };
  }

  constructor(private readonly host: IafTransportHost) {}

  async start({ input, output, appends }: Settings): Promise<void> {
    const known = this.#readings.find(({ settings }) => settings.path === input?.path);
    if (input && !known) await FileReading.check(input.path);
    if (output !== this.#output?.path) await this.#changeOutput(output, appends);
    const before = this.#reading;
    before?.abandon();
    const reading = (this.#reading = input && (known ?? new FileReading(input, this.host)));
    this.#readings = [...new Set([before, reading])].filter((each) => each !== undefined);
    void this.host.ready().then(() => (this.#readings = this.#readings.filter((each) => each === this.#reading)));
    if (!reading) return;
    reading.settings = input;
    reading.resume();
  }

  send(message: IafMessage, heading: string | undefined): void {
    if (!this.#output) throw new Error('it has no property output');
    this.#output.add(asText(message), heading);
  }

  async flush(): Promise<void> {
    // A reload may move what waits to another file.
    for (let output; output !== this.#output; await output?.flush()) output = this.#output;
  }

  async close(): Promise<void> {
    this.#reading?.abandon();
    await this.#output?.close();
  }

  status(): IafPluginStatus {
    const reading = this.#reading;
    return {
      status: this.#output?.trouble ?? reading?.state ?? 'OK',
      ...(reading && { bytesRead: reading.bytesRead }),
    };
  }

  async #changeOutput(path: string | undefined, appends: boolean): Promise<void> {
    const before = this.#output;
    const output =
      path === undefined
        ? undefined
        : await LineFile.open(path, appends || openedOutputs.has(resolve(path)), this.host.logger);
    if (output) openedOutputs.add(resolve(output.path));
    this.#output = output;
    const rest = (await before?.close())?.replace(/\n$/, '');
    if (rest && !output) this.host.logger.error(`These lines were not written to ${before!.path}:\n${rest}`);
    if (rest) output?.add(rest);
    void output?.flush();
  }
}
