import { didYouMean } from '../../component/config/findings.js';
import type { IafProperties, NormalisedEvent } from '../plugin.js';

/** Gives the names of the transports for an upstream message, from which it may remove the fields that name them. */
export type Router = (message: NormalisedEvent) => readonly string[];

const TRANSPORT_FIELD = '__transport';

/** From the routing properties, which every codec has. */
export function readRouter(properties: IafProperties, transports: readonly string[]): Router {
  const named = properties.all('transportName').filter(Boolean);
  for (const name of named) requireListed(properties, 'transportName', name, transports);
  const byDefault = named.length > 0 ? named : transports.slice(-1);
  const fields = [properties.get('transportFieldName') || [], TRANSPORT_FIELD].flat();
  const removesFields = properties.flag('removeTransportField', true);
  return (message) => {
    let chosen: string | null | undefined;
    for (const field of fields) {
      chosen ||= message.get(field);
      if (removesFields) message.delete(field);
    }
    return chosen ? [chosen] : byDefault;
  };
}

/** The codec for a transport's input: the one that it names, else the last that names it, else the last. */
export function readDecoder(
  name: string,
  properties: IafProperties,
  codecs: ReadonlyMap<string, IafProperties>,
): string | undefined {
  const names = [...codecs.keys()];
  const named = properties.get('decoderName');
  if (named) return requireListed(properties, 'decoderName', named, names);
  return names.filter((codec) => codecs.get(codec)!.all('transportName').includes(name)).at(-1) ?? names.at(-1);
}

function requireListed(properties: IafProperties, property: string, name: string, listed: readonly string[]): string {
  if (listed.includes(name)) return name;
  return properties.refuse(
    property,
    `names ${name}, which is not configured; ${didYouMean(name, listed) ?? `there are: ${listed.join(', ')}`}`,
  );
}
