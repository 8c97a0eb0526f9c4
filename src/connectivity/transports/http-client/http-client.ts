import { within } from '../../../component/waiting.js';
import { CONTROL_KEY, entryOf, type Message } from '../../message.js';
import type { PluginContext, StandardPlugin, Transport } from '../../plugin.js';
import { messageOf, scalarText, shown } from '../../value-text.js';
import { readOptions, type ClientOptions } from './options.js';
import { methodAndPath, requestOf } from './request.js';
import { madeUpResponse, RequestFailure, responseMessage, type Echo, type HttpResponse } from './response.js';
import { Scheduler, type Job } from './scheduler.js';
import { Session } from './session.js';
import { ClientStatus } from './status.js';

/** How long requests that are under way get when the correlator stops. */
const STOP_GRACE_MS = 5000;

/** Makes a request of each message, and answers each with one response, whatever happens to it. */
class HttpClient implements Transport {
  readonly #scheduler: Scheduler;
  readonly #status: ClientStatus;
  #session!: Session;
  /** The responses that the codecs may yet refuse, by tag. */
  readonly #inTransit = new Map<number, { readonly status: number; readonly reason: string; readonly echo: Echo }>();
  #lastTag = 0;
  #closingPatienceMs = Infinity;
  /** Empty while requests get responses. */
  #lastFailure = '';

  constructor(
    private readonly options: ClientOptions,
    private readonly context: PluginContext,
  ) {
    this.#scheduler = new Scheduler(options.numClients);
    this.#status = new ClientStatus(`${context.chainId}.${context.name}`, options.numClients);
  }

  start(): void {
    this.#session = new Session(this.options);
    this.context.log('INFO', `Connecting to ${this.options.origin}`);
  }

  send(messages: Message[]): Promise<void> {
    const requests = messages.filter(({ metadata }) => entryOf(metadata, CONTROL_KEY) === undefined);
    return this.#scheduler.add(requests.map((message) => this.#jobFor(message)));
  }

  /** The application is waiting for an answer, so it gets one without the body. */
  dropped(tag: number, cause: string): void {
    const lost = this.#inTransit.get(tag);
    if (!lost) return;
    const { status, reason, echo } = lost;
    const response =
      status >= 300 ? madeUpResponse(status, reason) : madeUpResponse(502, `Cannot read the response: ${cause}`);
    void this.context.sendTowardsHost([responseMessage(response, echo)]);
  }

  /** Only a request with an id can have somebody waiting for it. */
  unsent(message: Message, cause: string): void {
    const echo = this.#echoOf(message);
    if (echo.requestId === undefined) return;
    this.#status.countFailure();
    void this.context.sendTowardsHost([responseMessage(madeUpResponse(400, `Invalid request: ${cause}`), echo)]);
  }

  async whenSent(): Promise<boolean> {
    await this.#scheduler.caughtUp();
    return true;
  }

  stopInput(): void {
    this.#closingPatienceMs = STOP_GRACE_MS;
  }

  async close(): Promise<void> {
    await within(this.#closingPatienceMs, this.#scheduler.idle());
    await this.#session.close();
  }

  status(): Record<string, string | number> {
    return this.#status.entries();
  }

  #jobFor(message: Message): Job {
    const { concurrencyControlKey: key, concurrencyControlFlush: flush } = message.metadata;
    const isFlush = !['', 'false', '0'].includes(scalarText(flush)?.toLowerCase() ?? '');
    if (isFlush) this.#status.countFlush();
    return {
      key: key === undefined || key === null || key === '' ? undefined : (scalarText(key) ?? shown(key)),
      isFlush,
      run: () => this.#answer(message),
    };
  }

  #echoOf(message: Message): Echo {
    return { requestId: message.metadata.requestId, ...methodAndPath(message, this.options.basePath) };
  }

  async #answer(message: Message): Promise<void> {
    const echo = this.#echoOf(message);
    const response = await this.#responseTo(message);
    const { status, reason, body } = response;
    if (this.context.isLogged('DEBUG'))
      this.context.log(
        'DEBUG',
        `${shown(`${echo.method} ${echo.path.split('?', 1)[0]!}`)} got ${status}, ${body.length} bytes`,
      );
    const tag = ++this.#lastTag;
    if (body.length > 0) this.#inTransit.set(tag, { status, reason, echo });
    const delivery = this.context.sendTowardsHost([{ ...responseMessage(response, echo), tag }]);
    void delivery.then(() => this.#inTransit.delete(tag));
  }

  async #responseTo(message: Message): Promise<HttpResponse> {
    try {
      const request = await requestOf(message, this.options);
      const startMs = performance.now();
      this.#status.countRequest(request.body.length, this.#scheduler.running);
      const response = await this.#session.perform(request);
      this.#status.countResponse(response, performance.now() - startMs);
      this.#lastFailure = '';
      return response;
    } catch (error) {
      const { status, message: reason } =
        error instanceof RequestFailure ? error : new RequestFailure(400, `Invalid request: ${messageOf(error)}`);
      this.#status.countFailure();
      // A server that is polled while it is down must not flood the log.
      if (reason !== this.#lastFailure) this.context.log('WARN', (this.#lastFailure = reason));
      return madeUpResponse(status, reason);
    }
  }
}

export default {
  kind: 'transport',
  create: (config, context) => new HttpClient(readOptions(config), context),
} satisfies StandardPlugin;
