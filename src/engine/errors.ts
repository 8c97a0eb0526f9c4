import type { Diagnostic } from '../language/diagnostics/diagnostic.js';
import { formatDiagnostic } from '../language/diagnostics/format.js';
import { formatLoss, type Loss } from './reload/report.js';

/** Source that does not compile. The engine is as it was. */
export class CompileError extends Error {
  override readonly name = 'CompileError';

  /** `diagnostics` has the warnings too. */
  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(
      diagnostics
        .filter(({ severity }) => severity === 'error')
        .map(formatDiagnostic)
        .join('\n'),
    );
  }
}

/** An event or a time that the engine cannot take. Nothing was sent, and the engine goes on. */
export class InputError extends Error {
  override readonly name = 'InputError';

  /** A plug-in imports the library's copy of this class, and catches errors made by the copy in a command's bundle. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return value instanceof Error && value.name === 'InputError';
  }

  /** For an event string, `offset` is where in it the fault lies. */
  constructor(
    message: string,
    readonly offset?: number,
  ) {
    super(message);
  }
}

/** A replacement that would lose state, and was not forced. The engine is as it was. */
export class LossError extends InputError {
  static override [Symbol.hasInstance](value: unknown): boolean {
    return value instanceof InputError && 'losses' in value;
  }

  constructor(readonly losses: readonly Loss[]) {
    super(
      [...losses.map((loss) => formatLoss(loss, 'would lose')), 'Nothing was replaced; forcing drops just these.'].join(
        '\n',
      ),
    );
  }
}

/** A thread has ended and taken its contexts with it. The engine has stopped. */
export class WorkerError extends Error {
  override readonly name = 'WorkerError';
}
