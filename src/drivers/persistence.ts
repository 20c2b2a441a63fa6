let wasAsked = false;

function ask() {
  if (wasAsked) return;
  wasAsked = true;
  const { navigator } = globalThis as { navigator?: { storage?: Partial<StorageManager> } };
  // A worker cannot ask. A refusal changes nothing here, and `useStorageEstimate` shows it.
  navigator?.storage?.persist?.().catch(() => {});
}

/** Asks the browser not to evict the origin's data, if this is the page's first write to succeed. */
export const persistAfter = <T>(write: Promise<T>): Promise<T> =>
  wasAsked ? write : write.then((result) => (ask(), result));
