import { throwIfAborted } from './errors.js';

const SLICE_MS = 10;

/** Timers are slowed in a background tab, and messages are not. */
export function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => (port1.close(), resolve());
    port2.postMessage(0);
  });
}

/** Call it between the steps of long work. It lets the page run, and rejects after an abort. */
export type Pace = () => Promise<void>;

export function createPacer(signal: AbortSignal | undefined): Pace {
  let deadline = performance.now() + SLICE_MS;
  let resting: Promise<void> | undefined;
  return async () => {
    while (performance.now() > deadline) {
      await (resting ??= nextTask().then(() => {
        resting = undefined;
        deadline = performance.now() + SLICE_MS;
      }));
    }
    throwIfAborted(signal);
  };
}
