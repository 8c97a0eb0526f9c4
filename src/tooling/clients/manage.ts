import { ManagementCallError } from '../../component/management/call-error.js';
import { ManagementClient } from '../../component/management/client.js';
import { describeAll, describeCategory, describeConnections, readProperty, requireType } from './manage-queries.js';
import { Output } from './output.js';
import { DEEP_PING_STATUS, NO_CONNECTION_STATUS, pause, Tool, ToolError, type ClientOptions } from './tool.js';

export type Operation =
  | { readonly kind: 'property'; readonly key: string }
  | { readonly kind: 'category'; readonly name: string }
  | { readonly kind: 'request'; readonly type: string; readonly args: readonly string[] }
  | { readonly kind: 'require'; readonly type: string }
  | { readonly kind: 'all' | 'connections' | 'deepPing' };

export interface ManageOptions extends ClientOptions {
  readonly wait?: boolean;
  /** In seconds. */
  readonly waitFor?: number;
}

const POLL_MS = 50;
const SHORTEST_PING_TIMEOUT_MS = 1000;
const PING_TIMEOUT_MS = 30_000;

/** `weir manage`. It does the operations in order, but a shutdown last. Returns the exit status. */
export function manage(
  operations: readonly Operation[],
  options: ManageOptions,
  toolName = 'engine_management',
): Promise<number> {
  const client = new ManagementClient(options.hostname, options.port);
  const output = new Output();
  return new Tool(toolName, options).run(async (tool) => {
    await waitUntilUp(client, options);
    tool.progress(`Connected to the server at ${client.address}`);
    for (const operation of [...operations.filter((each) => !isShutdown(each)), ...operations.filter(isShutdown)]) {
      await output.print(await perform(client, operation));
      if (operation.kind === 'request') tool.progress(`The server has accepted the request ${operation.type}`);
      if (!isShutdown(operation)) continue;
      await waitUntilGone(client);
      return tool.progress('The server has stopped');
    }
  });
}

function isShutdown(operation: Operation): boolean {
  return operation.kind === 'request' && operation.type === 'shutdown';
}

async function perform(client: ManagementClient, operation: Operation): Promise<string[]> {
  switch (operation.kind) {
    case 'property':
      return [await readProperty(client, operation.key)];
    case 'category':
      return describeCategory(client, operation.name);
    case 'require':
      return requireType(client, operation.type).then(() => []);
    case 'all':
      return describeAll(client);
    case 'connections':
      return describeConnections(client);
    case 'request': {
      const response = await client.request(operation.type, operation.args);
      return response === '' ? [] : [response.replace(/\n$/, '')];
    }
    case 'deepPing': {
      const failure = await tryPing(client, '/deepPing');
      if (failure) throw new ToolError(`the deep ping failed: ${failure.message}`, DEEP_PING_STATUS);
      return [];
    }
  }
}

async function waitUntilUp(client: ManagementClient, { wait, waitFor }: ManageOptions): Promise<void> {
  const deadlineMs = performance.now() + (waitFor === undefined ? (wait ? Infinity : 0) : waitFor * 1000);
  for (;;) {
    const leftMs = waitFor === undefined ? Infinity : Math.ceil(deadlineMs - performance.now());
    const failure = await tryPing(
      client,
      '/ping',
      Math.min(Math.max(leftMs, SHORTEST_PING_TIMEOUT_MS), PING_TIMEOUT_MS),
    );
    if (!failure) return;
    if (performance.now() >= deadlineMs) throw new ToolError(failure.message, NO_CONNECTION_STATUS);
    await pause(POLL_MS);
  }
}

/** A server that is still stopping may refuse requests, but it answers them. */
async function waitUntilGone(client: ManagementClient): Promise<void> {
  for (;;) {
    const failure = await tryPing(client, '/ping');
    if (failure && failure.status === undefined) return;
    await pause(POLL_MS);
  }
}

async function tryPing(
  client: ManagementClient,
  path: string,
  timeoutMs?: number,
): Promise<ManagementCallError | undefined> {
  try {
    await client.get(path, timeoutMs);
    return undefined;
  } catch (error) {
    if (error instanceof ManagementCallError) return error;
    throw error;
  }
}
