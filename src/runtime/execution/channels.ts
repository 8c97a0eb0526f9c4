import { raise } from '../errors.js';
import type { Context } from './context.js';
import type { Instance } from './instance.js';
import type { Runtime } from './runtime.js';

/** Every public context receives it. */
export const DEFAULT_CHANNEL = '';
/** Shows external receivers the events that come in. */
export const INPUT_CHANNEL = 'com.apama.input';

export function isInputChannel(channel: string): boolean {
  return channel === INPUT_CHANNEL || channel.startsWith(`${INPUT_CHANNEL}.`);
}

const NOBODY: readonly Context[] = [];

class Audience {
  /** How many subscribers each context has. */
  readonly counts = new Map<Context, number>();
  /** In order of id. Replaced rather than changed, so that a delivery under way is not disturbed. */
  private list: readonly Context[] | null = null;

  get contexts(): readonly Context[] {
    return this.list ?? this.sort();
  }

  private sort(): readonly Context[] {
    return (this.list = [...this.counts.keys()].sort((a, b) => a.handle.id - b.handle.id));
  }

  change(context: Context, by: number): void {
    const before = this.counts.get(context) ?? 0;
    if (before + by === 0) this.counts.delete(context);
    else this.counts.set(context, before + by);
    if (before === 0 || before + by === 0) this.list = null;
  }
}

/** Which contexts receive which channel. An instance owns its subscriptions, but they serve its whole context. */
export class Channels {
  /** Channels on which what monitors send goes only to the host. */
  readonly reserved: ReadonlySet<string> = new Set();
  private readonly everyone = new Audience();
  private readonly audiences = new Map([[DEFAULT_CHANNEL, this.everyone]]);

  constructor(private readonly runtime: Runtime) {}

  receivers(channel: string): readonly Context[] {
    return (channel === DEFAULT_CHANNEL ? this.everyone : this.audiences.get(channel))?.contexts ?? NOBODY;
  }

  receiversFromMonitors(channel: string): readonly Context[] {
    return this.reserved.size > 0 && this.reserved.has(channel) ? NOBODY : this.receivers(channel);
  }

  setReserved(channel: string, isReserved: boolean): void {
    const reserved = this.reserved as Set<string>;
    if (reserved.has(channel) === isReserved) return;
    if (isReserved) reserved.add(channel);
    else reserved.delete(channel);
    this.runtime.peers?.settingsChanged?.();
  }

  reserveOnly(channels: readonly string[]): void {
    for (const channel of [...this.reserved, ...channels]) this.setReserved(channel, channels.includes(channel));
  }

  /** Sorted, and without the default channel. */
  namesByContext(): Map<Context, string[]> {
    const names = new Map<Context, string[]>();
    for (const name of [...this.audiences.keys()].filter((name) => name !== DEFAULT_CHANNEL).sort()) {
      for (const context of this.receivers(name)) {
        if (!names.has(context)) names.set(context, []);
        names.get(context)!.push(name);
      }
    }
    return names;
  }

  subscribe(instance: Instance, channel: string): void {
    if (isInputChannel(channel)) raise('IllegalArgumentException', `A monitor cannot subscribe to ${channel}`);
    const subscriptions = (instance.subscriptions ??= new Map<string, number>());
    const count = subscriptions.get(channel) ?? 0;
    subscriptions.set(channel, count + 1);
    if (count === 0) this.change(instance, channel, true);
  }

  unsubscribe(instance: Instance, channel: string): void {
    const { subscriptions } = instance;
    const count = subscriptions?.get(channel);
    if (!subscriptions || count === undefined) {
      this.runtime.log(
        'DEBUG',
        instance.monitorName,
        `Ignored unsubscribe: this instance is not subscribed to "${channel}"`,
      );
    } else if (count > 1) {
      subscriptions.set(channel, count - 1);
    } else {
      subscriptions.delete(channel);
      this.change(instance, channel, false);
    }
  }

  unsubscribeAll(instance: Instance): void {
    for (const channel of instance.subscriptions?.keys() ?? []) this.change(instance, channel, false);
    instance.subscriptions = null;
  }

  private change({ context }: Instance, channel: string, isSubscribed: boolean): void {
    if (isSubscribed) this.join(context, channel);
    else this.leave(context, channel);
    this.runtime.peers?.subscriptionChanged?.(context, channel, isSubscribed);
  }

  join(context: Context, channel: string): void {
    const isNew = !this.audiences.has(channel);
    if (isNew) this.audiences.set(channel, new Audience());
    this.audiences.get(channel)!.change(context, 1);
    if (isNew) this.runtime.host.subscriptionChanged(channel, true);
  }

  leave(context: Context, channel: string): void {
    const audience = this.audiences.get(channel)!;
    audience.change(context, -1);
    if (audience.counts.size > 0 || audience === this.everyone) return;
    this.audiences.delete(channel);
    this.runtime.host.subscriptionChanged(channel, false);
  }
}
