// What `weir manage` prints about a server.
import type { ManagementClient } from '../../component/management/client.js';
import { ToolError } from './tool.js';

type Value = string | readonly Value[] | { readonly [key: string]: Value };

interface Peer {
  readonly name: string;
  readonly physicalId: string;
  readonly logicalId: string;
  readonly address: string;
  readonly channels?: readonly string[];
  readonly queueSize?: string;
}

const LOG_LEVEL = 'logLevel';

/** `key` is one of `/info`, or `logLevel`. */
export async function readProperty(client: ManagementClient, key: string): Promise<string> {
  const value = (await client.get(key === LOG_LEVEL ? '/logLevel' : '/info'))[key];
  if (value === undefined) throw new ToolError(`the server at ${client.address} does not report its ${key}`);
  return value;
}

export async function describeAll(client: ManagementClient): Promise<string[]> {
  const properties = { ...(await client.get('/info')), ...(await client.get('/logLevel')) };
  return [...outline(properties), ...(await describeConnections(client))];
}

/** The empty name lists the categories. */
export async function describeCategory(client: ManagementClient, name: string): Promise<string[]> {
  const { categories } = await client.get<{ categories: string[] }>('/info/categories');
  if (name === '' || name === 'categories') return categories;
  if (!categories.includes(name)) throw new ToolError(`there is no category '${name}', only ${categories.join(', ')}`);
  const reply = await client.get<Record<string, Value>>(`/info/${name}`);
  return outline(Object.hasOwn(reply, name) ? reply[name]! : reply);
}

export async function describeConnections(client: ManagementClient): Promise<string[]> {
  const { senders, receivers } = await client.get<Record<'senders' | 'receivers', Peer[]>>('/connections');
  return outline({ senders: senders.map(describePeer), receivers: receivers.map(describePeer) });
}

/** It starts with the id that disconnects the peer. */
function describePeer({ name, physicalId, logicalId, address, channels, queueSize }: Peer): string {
  const subscription = channels ? ` queue=${queueSize} channels=${JSON.stringify(channels)}` : '';
  return `${physicalId}:${logicalId} ${name} ${address}${subscription}`;
}

function outline(value: Value): string[] {
  if (typeof value !== 'object') return [value];
  if (Array.isArray(value)) return value.flatMap(outline);
  return Object.entries(value).flatMap(([key, item]) =>
    typeof item === 'object' ? [`${key}:`, ...outline(item).map((line) => `  ${line}`)] : [`${key}: ${item}`],
  );
}

/** Gives `/info`, so that a tool for one kind of server does not act on another at a mistaken port. */
export async function requireType(client: ManagementClient, type: string): Promise<Record<string, string>> {
  const info = await client.get('/info');
  if (info.type !== type)
    throw new ToolError(`the server at ${client.address} is of the type ${info.type}, not ${type}`);
  return info;
}
