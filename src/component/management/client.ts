import { request, type IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import { connectingTo } from '../localhost.js';
import { describeSystemError } from '../problem.js';
import { ManagementCallError } from './call-error.js';

/** Calls the management REST API, which every Weir server has. Each method throws a `ManagementCallError`. */
export class ManagementClient {
  readonly address: string;
  readonly #host: string;

  constructor(
    host: string,
    private readonly port: number,
  ) {
    this.#host = host.replace(/^\[(.*)\]$/, '$1');
    this.address = `${this.#host.includes(':') ? `[${this.#host}]` : host}:${port}`;
  }

  /** The reply as JSON, in which every value is a string. An empty one gives `{}`. */
  get<Reply = Record<string, string>>(path: string, timeoutMs?: number): Promise<Reply> {
    return this.#call('GET', path, undefined, timeoutMs);
  }

  /** Makes a generic request such as `flushAllQueues`, and gives the text of its answer. */
  async request(type: string, args: readonly string[] = []): Promise<string> {
    const { response } = await this.#call<{ response?: string }>('PUT', '/request', JSON.stringify({ type, args }));
    return response ?? '';
  }

  async #call<Reply>(method: string, path: string, body?: string, timeoutMs?: number): Promise<Reply> {
    const [status, content] = await this.#exchange(method, path, body, timeoutMs);
    const reply = parseReply(content);
    if (status >= 200 && status < 300 && reply) return reply as Reply;
    const unexpected = `the server at ${this.address} gave no management reply to ${path} (HTTP status ${status})`;
    throw new ManagementCallError(reply?.apamaErrorMessage ?? unexpected, status);
  }

  async #exchange(method: string, path: string, body?: string, timeoutMs?: number): Promise<[number, string]> {
    const headers = { Accept: 'application/json', ...(body && { 'Content-Type': 'application/json' }) };
    const signal = timeoutMs === undefined ? undefined : AbortSignal.timeout(timeoutMs);
    // A connection that was kept open would hold up a server that is stopping.
    const settings = { port: this.port, method, path, headers, signal, agent: false };
    const ask = (host: string): Promise<IncomingMessage> =>
      new Promise((resolve, reject) =>
        request({ ...settings, host }, resolve)
          .on('error', reject)
          .end(body),
      );
    try {
      const response = await connectingTo(this.#host, ask);
      return [response.statusCode!, await text(response)];
    } catch (error) {
      const cause = describeSystemError(error instanceof AggregateError ? error.errors[0] : error);
      throw new ManagementCallError(
        `no answer from a server at ${this.address}: ${signal?.aborted ? 'timed out' : cause}`,
      );
    }
  }
}

function parseReply(content: string): { apamaErrorMessage?: string } | undefined {
  try {
    const reply: unknown = content.trim() === '' ? {} : JSON.parse(content);
    return typeof reply === 'object' && reply !== null ? reply : undefined;
  } catch {
    return undefined;
  }
}
