// A correlator with the JetStream transport, and a look at what its broker holds.
import { brokerFiles, startBrokerCorrelator } from './brokers.js';
import { eventually } from './correlator.js';
import { startNats } from './nats.js';

const JETSTREAM = { name: 'jetstream', plugin: { class: 'JetStreamTransport' } };

export const STREAMS = { IN: { subjects: ['in', 'in.>'] }, OUT: { subjects: ['relayed', 'out.>'] } };

export const jetStreamFiles = (...args) => brokerFiles(JETSTREAM, ...args);

export const startJetStreamCorrelator = (test, { url }, config, options) =>
  startBrokerCorrelator(test, JETSTREAM, { servers: url, ackWaitSecs: 1, ...config }, options);

/** A running server that has the `STREAMS`, with another client's view of it. */
export async function startJetStream(test, lines, clientOptions) {
  const server = await startNats(test, lines);
  const { connection, js, manager } = await server.client(clientOptions);
  for (const [name, config] of Object.entries(STREAMS)) await manager.streams.add({ name, ...config });
  const count = async (stream) => (await manager.streams.info(stream)).state.messages;
  const consumer = async (stream = 'IN') => (await manager.consumers.list(stream).next())[0];
  return {
    ...server,
    connection,
    js,
    manager,
    count,
    /** The information about the stream's first consumer. */
    consumer,
    /** Waits until this client is back after a restart. */
    reconnected: () =>
      eventually(() =>
        connection.flush().then(
          () => true,
          () => false,
        ),
      ),
    publishNotes: (subject, texts) => Promise.all(texts.map((text) => js.publish(subject, `Note("${text}")`))),
    /** Waits until the consumer has delivered the whole stream, and all is acknowledged. */
    async drained(stream) {
      let info;
      const isDrained = async () => (info = await consumer(stream)) && info.num_pending + info.num_ack_pending === 0;
      await eventually(isDrained, () => `nothing pending in ${JSON.stringify(info)}`);
    },
    /** All of a stream's messages. */
    async stored(stream) {
      const [total, messages] = [await count(stream), []];
      if (total === 0) return messages;
      const reader = await js.consumers.get(stream);
      for await (const message of await reader.consume()) if (messages.push(message) === total) break;
      await reader.delete();
      return messages;
    },
    async texts(stream) {
      return (await this.stored(stream)).map((message) => message.string());
    },
  };
}
