import type { IafCodecClass, IafTransportClass } from '../plugin.js';

export interface PluginClasses {
  transport: IafTransportClass;
  codec: IafCodecClass;
}

export type PluginKind = keyof PluginClasses;

type Catalog = {
  readonly [Kind in PluginKind]: Readonly<Record<string, () => Promise<{ default: PluginClasses[Kind] }>>>;
};

/** By the name of the C library. A Java class has the same, perhaps after a `J`. */
export const STANDARD_PLUGINS: Catalog = {
  transport: {
    FileTransport: () => import('./transports/file.js'),
    MultiFileTransport: () => import('./transports/multi-file/transport.js'),
    SocketTransport: () => import('./transports/socket.js'),
  },
  codec: {
    StringCodec: () => import('./codecs/string.js'),
    CSVCodec: () => import('./codecs/csv.js'),
    FixedWidthCodec: () => import('./codecs/fixed-width.js'),
    XMLCodec: () => import('./codecs/xml/codec.js'),
    NullCodec: () => import('./codecs/null.js'),
    FilterCodec: () => import('./codecs/filter.js'),
  },
};

/** The name in that table which a `library` or `className` may stand for. A user's own package never does. */
export function standardName(source: string): string {
  return source.replace(/^com\.apama\.(\w+\.)*/, '').replace(/^J(?=[A-Z])/, '');
}
