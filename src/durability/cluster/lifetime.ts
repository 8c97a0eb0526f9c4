import { setMaxListeners } from 'node:events';

/** A controller for any number of waiting tasks, which ends with `parent` at the latest. */
export function lifetime(parent?: AbortSignal): AbortController {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  if (parent?.aborted) controller.abort(parent.reason);
  const end = (): void => controller.abort(parent!.reason);
  parent?.addEventListener('abort', end);
  controller.signal.addEventListener('abort', () => parent?.removeEventListener('abort', end));
  return controller;
}
