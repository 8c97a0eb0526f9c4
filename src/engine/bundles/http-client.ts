import type { NativePlugin } from './native-plugin.js';

/**
 * The native half of HTTPClientEvents.mon. Transports with equal settings share a chain, whose id is in the log. So the
 * id has a number for the settings, where a hash of them would let a password be guessed.
 */
export function createHttpClientPlugin(): NativePlugin {
  const numbers = new Map<string, number>();
  let lastNumber = 0;
  return {
    methods: {
      numberOf: {
        signature: 'action<string> returns integer',
        call(settings: string) {
          if (!numbers.has(settings)) numbers.set(settings, ++lastNumber);
          return numbers.get(settings);
        },
      },
    },
    // Chains are not restored, and the id that a restored transport holds must not come to mean another.
    save: () => lastNumber,
    restore: (saved: number) => void (lastNumber = saved),
  };
}
