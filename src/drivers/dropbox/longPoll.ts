// Hears of changes through a request that Dropbox holds until there is one.
import { hasCode } from '../../base/errors.js';
import type { Client, Metadata, Page } from './client.js';

const TIMEOUT_SECONDS = 30;
/** Dropbox adds up to this much to the time-out, at random. */
const JITTER_SECONDS = 90;
const MAX_PAUSE_MS = 300_000;

function pause(delayMs: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const end = () => (clearTimeout(timer), signal.removeEventListener('abort', end), resolve());
    const timer = setTimeout(end, signal.aborted ? 0 : delayMs);
    signal.addEventListener('abort', end);
  });
}

/**
 * Reports each changed entry until `signal` aborts. `report` is called with no entry when anything
 * may have changed: once it has begun to listen, and when Dropbox has lost its place.
 */
export async function longPoll(
  { call }: Client,
  report: (entry?: Metadata) => void,
  signal: AbortSignal,
): Promise<void> {
  let cursor: string | undefined;
  let failures = 0;
  while (!signal.aborted) {
    let delayMs = 0;
    try {
      if (cursor === undefined) {
        const all = { path: '', recursive: true };
        ({ cursor } = await call<Page>('files/list_folder/get_latest_cursor', all, { signal }));
        report();
      }
      const { changes, backoff = 0 } = await call<{ changes: boolean; backoff?: number }>(
        'files/list_folder/longpoll',
        { cursor, timeout: TIMEOUT_SECONDS },
        { signal, heldMs: (TIMEOUT_SECONDS + JITTER_SECONDS) * 1000 },
      );
      delayMs = backoff * 1000;
      for (let hasMore = changes; hasMore;) {
        const page: Page = await call('files/list_folder/continue', { cursor }, { signal });
        ({ cursor, has_more: hasMore } = page);
        for (const entry of page.entries) report(entry);
      }
      failures = 0;
    } catch (error) {
      // Only a lost connection leaves the cursor good. The app's own calls report any failure.
      if (!hasCode(error, 'NO_ACCESS')) cursor = undefined;
      delayMs = Math.max(delayMs, Math.min(1000 * 2 ** failures++, MAX_PAUSE_MS));
    }
    if (delayMs) await pause(delayMs, signal);
  }
}
