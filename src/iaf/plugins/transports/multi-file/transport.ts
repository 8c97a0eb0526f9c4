import { fileIdentity } from '../../../../component/application/paths.js';
import { realNumber } from '../../../../component/config/value-types.js';
import { messageOf } from '../../../../connectivity/value-text.js';
import { entriesIn } from '../../../mapper/event-text.js';
import type { IafMessage, IafPluginStatus, IafProperties, IafTransport, IafTransportHost } from '../../../plugin.js';
import { ENCODING, propertyAs } from '../../properties.js';
import { Reading } from './reading.js';
import { Request } from './request.js';
import { errorOf, Session, type Settings } from './session.js';
import { Writing } from './writing.js';

type OpenSession = Reading | Writing;

const POLL_SECONDS = realNumber(0.001, 3600);
const QUIET_SECONDS = realNumber(0, 86_400);

/** The File adapter: it reads and writes any number of files, as the events of `com.apama.file` ask. */
export default class MultiFileTransport implements IafTransport<Settings> {
  #settings!: Settings;
  readonly #sessions = new Map<string, OpenSession>();
  readonly #unflushed = new Set<Writing>();

  static configure(properties: IafProperties): Settings {
    return {
      encoding: propertyAs(properties, 'encoding', ENCODING),
      pollMs: 1000 * (propertyAs(properties, 'pollSeconds', POLL_SECONDS) ?? 0.2),
      quietMs: 1000 * (propertyAs(properties, 'quietSeconds', QUIET_SECONDS) ?? 2),
      separator: properties.get('separator') ?? '',
    };
  }

  constructor(private readonly host: IafTransportHost) {}

  start(settings: Settings): void {
    this.#settings = settings;
  }

  /** A request that fails is answered, and then thrown for the adapter to log and count. */
  async send(message: IafMessage): Promise<void> {
    const request = new Request(message);
    try {
      await this.#serve(request);
    } catch (error) {
      void this.host.deliverDecoded(errorOf(this.host, request.id, messageOf(error)));
      throw error;
    }
  }

  async flush(): Promise<void> {
    const writings = [...this.#unflushed];
    this.#unflushed.clear();
    await Promise.all(writings.map((writing) => writing.flush()));
  }

  async close(): Promise<void> {
    await Promise.all(Array.from(this.#sessions.values(), release));
  }

  status(): IafPluginStatus {
    const all = [...this.#sessions.values()];
    const [trouble = 'OK'] = all.flatMap((open) => (open instanceof Writing && open.trouble) || []);
    const connections = all.flatMap(({ session: { id, generation } }) =>
      generation === undefined ? [] : [[`CONNECTION_${id}`, generation] as const],
    );
    return { status: trouble, sessions: all.length, ...Object.fromEntries(connections) };
  }

  #serve(request: Request): void | Promise<void> {
    switch (request.kind) {
      case 'FileLine':
        return this.#write(request);
      case 'ReadLines':
        return this.#read(request);
      case 'OpenFileForReading':
        return this.#open(request, (session, payload) => this.#openForReading(request, session, payload));
      case 'OpenFileForWriting':
        return this.#open(request, (session) => this.#openForWriting(request, session));
      case 'CloseFile':
        return this.#close(request);
      default:
        throw new Error(`there is no request ${request.kind}`);
    }
  }

  #write(request: Request): void {
    const writing = this.#sessionOf(request);
    if (!(writing instanceof Writing)) throw new Error(`the session ${writing.session.id} is for reading`);
    writing.add(request.id, request.text('data'));
    this.#unflushed.add(writing);
  }

  #read(request: Request): void {
    const reading = this.#sessionOf(request);
    if (!(reading instanceof Reading)) throw new Error(`the session ${reading.session.id} is for writing`);
    reading.request(request.id, request.count('numberOfLines'));
  }

  async #open(
    request: Request,
    open: (session: Session, payload: ReadonlyMap<string, string>) => Promise<OpenSession>,
  ): Promise<void> {
    if (request.text('filename') === '') throw new Error('the filename is empty');
    const [codecName, payload] = [request.text('codec'), new Map(entriesIn(request.text('payload')))];
    // The file may be one that has lines waiting.
    await this.flush();
    const session = new Session(this.host, codecName, this.host.createCodec(codecName, payload), () => this.#settings);
    const opened = await open(session, payload).catch(async (error) => {
      await session.codec.close?.();
      throw error;
    });
    this.#sessions.set(session.id, opened);
    void session.reply('FileHandle', { requestId: request.id });
    if (opened.path !== undefined) session.noteOpened();
  }

  async #openForReading(request: Request, session: Session, payload: ReadonlyMap<string, string>): Promise<Reading> {
    const named = payload.get('encoding');
    const encoding = named ? ENCODING.parse(named) : this.#settings.encoding;
    if (named && !encoding) throw new Error(`encoding must be ${ENCODING.expected}, not '${named}'`);
    return Reading.open(session, {
      filename: request.text('filename'),
      encoding,
      linesInHeader: request.count('linesInHeader'),
      pattern: request.text('acceptedLinePattern'),
    });
  }

  async #openForWriting(request: Request, session: Session): Promise<Writing> {
    const [filename, appends] = [request.text('filename'), request.text('appendData') === 'true'];
    const identity = fileIdentity(filename);
    for (const { path, session: other } of appends ? [] : this.#sessions.values()) {
      if (path !== undefined && fileIdentity(path) === identity)
        throw new Error(`${filename} is open in the session ${other.id}; close that before you overwrite the file`);
    }
    return Writing.open(session, filename, appends);
  }

  async #close(request: Request): Promise<void> {
    const open = this.#sessionOf(request);
    await this.flush();
    this.#sessions.delete(open.session.id);
    await release(open).finally(() => open.session.noteClosed());
    void open.session.reply('FileClosed', { requestId: request.id });
  }

  #sessionOf(request: Request): OpenSession {
    const id = request.text('sessionId');
    const open = this.#sessions.get(id);
    if (!open) throw new Error(`there is no session ${id}; it may have been closed, or the adapter started again`);
    return open;
  }
}

async function release(open: OpenSession): Promise<void> {
  await open.close();
  await open.session.codec.close?.();
}
