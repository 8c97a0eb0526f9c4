import type { StandardPlugin } from './plugin.js';

export interface StandardEntry {
  /** The vendor's `class`, without any Java package. */
  readonly className: string;
  /** Under which a chain may use it without declaring it. */
  readonly alias?: string;
  readonly load: () => Promise<{ readonly default: StandardPlugin }>;
}

/** Only those that a configuration uses get loaded. */
export const STANDARD_PLUGINS: readonly StandardEntry[] = [
  // Codecs
  { className: 'MapperCodec', alias: 'mapperCodec', load: () => import('./codecs/mapper.js') },
  { className: 'ClassifierCodec', alias: 'classifierCodec', load: () => import('./codecs/classifier.js') },
  { className: 'JSONCodec', alias: 'jsonCodec', load: () => import('./codecs/json.js') },
  { className: 'StringCodec', alias: 'stringCodec', load: () => import('./codecs/string.js') },
  { className: 'DiagnosticCodec', alias: 'diagnosticCodec', load: () => import('./codecs/diagnostic.js') },
  { className: 'Base64Codec', alias: 'base64Codec', load: () => import('./codecs/base64.js') },
  {
    className: 'BatchAccumulator',
    alias: 'batchAccumulatorCodec',
    load: () => import('./codecs/batch-accumulator.js'),
  },
  { className: 'MessageListCodec', alias: 'messageListCodec', load: () => import('./codecs/message-list.js') },
  { className: 'CSVCodec', alias: 'csvCodec', load: () => import('./codecs/csv.js') },
  { className: 'UnitTestHarness', alias: 'unitTestHarness', load: () => import('./codecs/unit-test-harness.js') },
  { className: 'NullTransport', alias: 'nullTransport', load: () => import('./codecs/null-transport.js') },

  // The HTTP server
  { className: 'HTTPServer', load: () => import('./transports/http-server/http-server.js') },

  // The HTTP client
  { className: 'HTTPClient', load: () => import('./transports/http-client/http-client.js') },

  // MQTT
  { className: 'MQTTTransport', load: () => import('./transports/mqtt/manager.js') },

  // NATS JetStream
  { className: 'JetStreamTransport', load: () => import('./transports/jetstream/manager.js') },
];
