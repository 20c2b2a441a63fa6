// A browser may freeze a background tab, which stops its tasks but not what it holds. The tab gets
// a `freeze` event first. That is its last chance to let go of what other tabs would wait for.

/** How long a call waits for another tab before it says so. */
export const PATIENCE_MS = 3000;

const listeners = /* @__PURE__ */ new Set<() => void>();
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
      for (const each of [...listeners]) each();
    });
  }
  listeners.add(listener);
  return () => listeners.delete(listener);
}

const warned = /* @__PURE__ */ new Set<string>();

/** Warns once for each thing, however many calls wait for it. */
export function warnOfWaiting(what: string): void {
  if (warned.has(what)) return;
  warned.add(what);
  console.warn(`cubbyfs is waiting for ${what}. Another tab may be busy with it, or frozen.`);
}
