import { formatLogRecord } from '../engine/log.js';
import type { EngineOptions } from '../engine/options.js';
import type { Receiver } from '../engine/outputs.js';
import type { FindingSink } from './findings.js';
import type { Printer } from './terminal.js';

type Printing = Required<Pick<EngineOptions, 'onPrint' | 'onLog' | 'shouldInterrupt'>> & { receiver: Receiver };

/** Shows an engine's `print` text and events on standard output, and its log on standard error. */
export function printingTo(terminal: Printer, findings: FindingSink): Printing {
  return {
    onPrint: (text) => terminal.print(text),
    onLog: (record) => terminal.log(formatLogRecord(record)),
    // A busy program shows its output so far, so SIGINT needs no handler, which a stuck loop would keep from running.
    shouldInterrupt: () => {
      terminal.flush();
      return false;
    },
    receiver: (event) => {
      try {
        terminal.print(event.toString());
      } catch (error) {
        if (!(error instanceof RangeError)) throw error;
        const message = `a sent ${event.type} is too large or too deeply nested to be written as an event string`;
        findings.report({ severity: 'error', file: `channel "${event.channel}"`, message });
      }
    },
  };
}
