import type { LifeCycle, Logging } from './plugin.js';
import { messageOf } from './value-text.js';

export interface Running {
  readonly plugin: LifeCycle;
  readonly context: Logging;
}

/** One plug-in's failure must not keep the others from hearing of it. */
export async function callQuietly(
  { plugin, context }: Running,
  method: 'hostReady' | 'stopInput' | 'close',
): Promise<void> {
  try {
    await plugin[method]?.();
  } catch (error) {
    context.log('ERROR', `${method} failed: ${messageOf(error)}`);
  }
}

export async function whenSentBy({ plugin, context }: Running): Promise<boolean> {
  try {
    return (await plugin.whenSent?.()) !== false;
  } catch (error) {
    context.log('ERROR', `whenSent failed: ${messageOf(error)}`);
    return false;
  }
}

export function statusOf({ plugin, context }: Running): [key: string, value: string][] {
  try {
    return Object.entries(plugin.status?.() ?? {}).map(([key, value]) => [key, String(value)]);
  } catch (error) {
    context.log('ERROR', `status failed: ${messageOf(error)}`);
    return [];
  }
}
