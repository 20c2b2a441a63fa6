// A browser may freeze a background tab, which stops its tasks but not what it holds. The tab gets
// a `freeze` event first. That is its last chance to let go of what other tabs would wait for.
import { Listeners } from './Listeners.js';

/** How long a call waits for another tab before it says so. */
export const PATIENCE_MS = 3000;

const listeners = /* @__PURE__ */ new Listeners();
let resumed: Promise<unknown> | undefined;
let isListening = false;

/**
 * While the page is frozen, returns a promise that resolves when it resumes. Take no lock and start
 * no transaction before then.
 */
export const untilResumed = (): Promise<unknown> | undefined => resumed;

/** Calls `listener` when the page is frozen. Returns a function that stops listening. */
export function onFreeze(listener: () => void): () => void {
  if (!isListening && typeof document !== 'undefined') {
    isListening = true;
    document.addEventListener('freeze', () => {
      resumed ??= new Promise((resolve) =>
        document.addEventListener('resume', () => resolve((resumed = undefined)), { once: true }),
      );
      listeners.emit();
    });
  }
  return listeners.subscribe(listener);
}

const warned = /* @__PURE__ */ new Set<string>();

/** Warns once for each thing, however many calls wait for it. */
export function warnOfWaiting(what: string): void {
  if (warned.has(what)) return;
  warned.add(what);
  console.warn(`cubbyfs is waiting for ${what}. Another tab may be busy with it, or frozen.`);
}

const CHECK_MS = 300;
const waits = /* @__PURE__ */ new Set<{ what: string; waitedMs: number }>();
let timer: ReturnType<typeof setTimeout> | undefined;

function checkWaits() {
  for (const wait of waits) {
    wait.waitedMs += CHECK_MS;
    if (wait.waitedMs > PATIENCE_MS && waits.delete(wait)) warnOfWaiting(wait.what);
  }
  timer = waits.size ? setTimeout(checkWaits, CHECK_MS) : undefined;
}

/**
 * Warns if the function that it returns has not been called within `PATIENCE_MS`. All waits share one
 * timer, because a timer for each would slow every small read and write.
 */
export function noteWaiting(what: string): () => void {
  const wait = { what, waitedMs: 0 };
  waits.add(wait);
  timer ??= setTimeout(checkWaits, CHECK_MS);
  return () => waits.delete(wait);
}
