import { concat } from '../../fs/bytes.js';
import type { Bytes } from '../../fs/driver.js';
import type { PartialFile } from './partial.js';

/**
 * A piece is stored once it has this many bytes or is this old, which limits both memory use and
 * what a reload loses.
 */
const PIECE_BYTES = 2 << 20;
const HOLD_MS = 500;

/**
 * Adds a body to `partial`, less its first `skipBytes`. If the connection fails, what came is
 * stored and the failure is returned. Only a failure to store is thrown.
 */
export async function receive(
  response: Response,
  partial: Pick<PartialFile, 'size' | 'add'>,
  skipBytes: number,
  onLoaded: (loaded: number) => void,
): Promise<{ cause: unknown } | undefined> {
  const reader = response.body?.getReader();
  if (!reader) return undefined;
  let loaded = partial.size;
  let held: Bytes[] = [];
  let heldBytes = 0;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let writing = Promise.resolve();
  // A body that has failed has nothing left to cancel.
  const stop = () => void reader.cancel().catch(() => {});

  function flush() {
    clearTimeout(timer);
    timer = undefined;
    if (!heldBytes) return;
    const piece = concat(held);
    held = [];
    heldBytes = 0;
    writing = writing.then(() => partial.add(piece));
    // If a write fails, cancel the body, so that the loop below ends and throws that failure.
    writing.catch(stop);
  }

  let failure: { cause: unknown } | undefined;
  for (;;) {
    const next = await reader.read().catch((cause: unknown) => void (failure = { cause }));
    if (!next || next.done) break;
    const chunk = next.value.subarray(skipBytes);
    skipBytes -= next.value.length - chunk.length;
    held.push(chunk);
    heldBytes += chunk.length;
    onLoaded((loaded += chunk.length));
    timer ??= setTimeout(flush, HOLD_MS);
    if (heldBytes < PIECE_BYTES) continue;
    // One piece is written while the next arrives, and no more are taken until it is stored.
    const earlier = writing;
    flush();
    await earlier;
  }
  flush();
  await writing;
  return failure;
}
