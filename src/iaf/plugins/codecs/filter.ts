import type { Direction } from '../../config/settings.js';
import type { IafCodec, IafMessage, IafProperties, NormalisedEvent } from '../../plugin.js';
import { asEvent } from '../messages.js';

interface Filter {
  readonly direction: Direction | 'both';
  /** Undefined for every field. */
  readonly field: string | undefined;
  readonly values: readonly string[];
}

const FILTER_PROPERTY = /^filter(?:\.(upstream|downstream|both))?(?:\.(.+))?$/s;

/** Removes the fields that have certain values. */
export default class FilterCodec implements IafCodec<readonly Filter[]> {
  #filters: readonly Filter[] = [];

  static configure(properties: IafProperties): Filter[] {
    return properties.names.flatMap((name) => {
      const [isFilter, direction = 'both', field] = FILTER_PROPERTY.exec(name) ?? [];
      return isFilter ? { direction: direction as Filter['direction'], field, values: properties.all(name) } : [];
    });
  }

  start(filters: readonly Filter[]): void {
    this.#filters = filters;
  }

  decode(message: IafMessage): NormalisedEvent {
    return this.#filtered(asEvent(message), 'downstream');
  }

  encode(event: NormalisedEvent): NormalisedEvent {
    return this.#filtered(event, 'upstream');
  }

  #filtered(event: NormalisedEvent, direction: Direction): NormalisedEvent {
    const filters = this.#filters.filter((filter) => filter.direction === direction || filter.direction === 'both');
    const isKept = ([name, value]: [string, string | null]): boolean =>
      !filters.some(({ field = name, values }) => field === name && values.includes(value ?? ''));
    return new Map([...event].filter(isKept));
  }
}
