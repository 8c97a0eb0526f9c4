import type { LogLevel } from '../../../language/log-levels.js';
import { DEFAULT_CHANNEL } from '../../../runtime/execution/channels.js';
import type { Context } from '../../../runtime/execution/context.js';
import type { InstanceName, UncaughtException } from '../../../runtime/execution/host.js';
import { Instance } from '../../../runtime/execution/instance.js';
import { postToEach } from '../../../runtime/execution/messaging.js';
import { Publication } from '../../../runtime/execution/peers.js';
import type { Runtime } from '../../../runtime/execution/runtime.js';
import { INPUT_CAPACITY, MAX_QUEUED } from '../../../runtime/execution/scheduler.js';
import { ContextHandle, MAIN_CONTEXT } from '../../../runtime/values/handles.js';
import { readEvent, readSpawned, takeEvent } from '../crossing.js';
import { Cell, type CapturedThread, type Idleness, type MainQuestions, type News } from '../protocol.js';
import { Kind } from '../wire/frames.js';
import { callMethod } from '../wire/line.js';
import type { FrameReader } from '../wire/reader.js';
import type { Link } from './link.js';
import { servePluginCall } from './plugin-calls.js';
import type { Pool } from './pool.js';
import { SharedState } from './questions.js';

/** Frames that are taken at one go, so that a worker that never stops cannot keep the main thread. */
const BATCH = 4096;

function isFull({ remote, input }: Context): boolean {
  return remote === null ? input.size >= INPUT_CAPACITY : (remote as Link).isFull();
}

/** Acts on what one worker sends. It only queues: no EPL runs from here. */
export class Inbox implements News {
  /** Whether the last `read` stopped before the end. */
  hasLeftSome = false;
  readonly #runtime: Runtime;
  readonly #sharedState: SharedState;
  /** Stands in for the instance that the worker is running. */
  #sender: Instance | undefined;
  #blocker: Context | undefined;

  constructor(
    private readonly pool: Pool,
    private readonly link: Link,
  ) {
    this.#runtime = pool.runtime;
    this.#sharedState = new SharedState(pool);
  }

  /** A full context that the worker has sent to. Reading stops until it has room, which in time stops the worker. */
  get blocker(): Context | undefined {
    if (this.#blocker !== undefined && !isFull(this.#blocker)) this.#blocker = undefined;
    // No context of the main thread runs during a cut, so none would make room.
    return this.pool.cut ? undefined : this.#blocker;
  }

  /** `isForced` reads on past a blocker. */
  read(isForced: boolean): void {
    const { ordered, urgent } = this.link;
    const { reader } = ordered;
    this.hasLeftSome = false;
    for (let left = BATCH; left > 0 && (isForced || this.blocker === undefined); left--) {
      if (this.pool.cut?.isPast(this.link)) break;
      const kind = reader.next();
      if (kind === undefined) return;
      if (this.#sender) this.#runtime.instance = this.#sender;
      if (kind === Kind.Event) this.#takeEvent(reader);
      else if (kind === Kind.Published) this.#takePublished(reader);
      else if (kind === Kind.Notice) ordered.follow(this);
      else this.#takeCall(reader, urgent.writer);
    }
    this.hasLeftSome = true;
  }

  #takeEvent(reader: FrameReader): void {
    for (const context of takeEvent(reader, this.#runtime)) this.#noteRoom(context);
  }

  #takePublished(reader: FrameReader): void {
    const runtime = this.#runtime;
    const { host, channels } = runtime;
    const how: Publication = reader.bytes.readByte();
    const channel = reader.bytes.readString();
    const event = readEvent(reader, host);
    if (!event) return;
    const isKept = how !== Publication.Enqueue && host.output(channel, event);
    if (how === Publication.Emit) return;
    const all =
      how === Publication.Send ? channels.receiversFromMonitors(channel) : channels.receivers(DEFAULT_CHANNEL);
    if (all.length === 0) return;
    // The worker has served its own.
    const contexts = all.filter(({ remote }) => remote !== this.link);
    postToEach(runtime, event, contexts, isKept);
    for (const context of contexts) this.#noteRoom(context);
  }

  #takeCall(reader: FrameReader, writer: Link['urgent']['writer']): void {
    servePluginCall(this.#runtime, this.pool.plugins, reader, writer);
    // That is where the MemoryStore's views are kept.
    this.#noteRoom(this.#context(MAIN_CONTEXT.id));
  }

  #noteRoom(context: Context): void {
    if (!isFull(context)) return;
    this.#blocker = context;
    if ((context.remote?.backlog ?? context.input.size) >= MAX_QUEUED) Atomics.store(this.link.cells, Cell.Overflow, 1);
  }

  #context(id: number): Context {
    return this.#runtime.scheduler.contexts.get(id)!;
  }

  running({ monitor, instanceId }: InstanceName, contextId: number): void {
    // Only its monitor's name is ever read.
    const globals = { layout: { symbol: { name: monitor } } } as Instance['globals'];
    this.#sender = new Instance(instanceId, this.#context(contextId), globals);
  }

  print(text: string): void {
    this.#runtime.host.print(text);
  }

  log(level: LogLevel, message: string, source: InstanceName | null, node: string | null): void {
    this.#runtime.host.log(level, message, source ?? undefined, node ?? undefined);
  }

  uncaught(exception: UncaughtException): void {
    this.#runtime.host.uncaught(exception);
  }

  emit(channel: string, text: string): void {
    this.#runtime.host.output(channel, text);
  }

  subscription(contextId: number, channel: string, isSubscribed: boolean): void {
    this.#runtime.channels[isSubscribed ? 'join' : 'leave'](this.#context(contextId), channel);
  }

  spawn({ id, name, isPublic }: ContextHandle, monitor: string, graph: string): void {
    const { monitors, scheduler, host } = this.#runtime;
    const spawned = monitors.isDeleted(monitor) ? undefined : readSpawned(this.link.graphs, host, monitor, graph);
    if (!spawned) return;
    const context = scheduler.open(new ContextHandle(id, name, isPublic));
    monitors.startIn(context, spawned);
    this.#noteRoom(context);
  }

  spawned(monitor: string): void {
    this.pool.census.add(monitor);
    this.link.isStarting = true;
  }

  ended(monitor: string): void {
    if (this.pool.census.remove(monitor)) this.unloaded(monitor);
  }

  unloaded(monitor: string): void {
    this.#runtime.monitors.unload(monitor);
  }

  releaseChunks(numbers: number[]): void {
    this.link.chunks.release(numbers);
  }

  busy(loads: [number, number][]): void {
    for (const [id, busyMs] of loads) {
      const context = this.#runtime.scheduler.contexts.get(id);
      if (context) context.load.busyMs += busyMs;
    }
  }

  idle(idleness: Idleness): void {
    const { link } = this;
    const ids = idleness.emptyContextIds;
    link.idleness = idleness;
    if (!link.isQuiet) return;
    link.isStarting = false;
    for (const context of ids.map((id) => this.#context(id))) {
      link.contexts.delete(context);
      this.#runtime.scheduler.remove(context);
    }
    if (ids.length > 0) link.ordered.tell('close', ids);
    // It would name them only after a full garbage collection, for which an idle worker has no cause.
    if (link.contexts.size === 0) link.chunks.releaseAll();
  }

  reached(mark: number): void {
    this.link.reachedMark = mark;
  }

  captured(number: number, answer: CapturedThread): void {
    const { cut } = this.pool;
    if (this.link.openCut === number) this.link.openCut = undefined;
    if (cut?.number === number) cut.answer(this.link, answer);
  }

  ask(question: keyof MainQuestions, args: unknown[]): void {
    const { urgent } = this.link;
    urgent.tell('answer', callMethod(this.#sharedState, question, args));
    urgent.writer.flush();
  }
}
