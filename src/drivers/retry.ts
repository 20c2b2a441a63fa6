// Repeats a request that has failed for a passing reason, for S3, WebDAV and downloads.
import { sleep } from '../base/sleep.js';

export const MAX_WAIT_MS = 30_000;

/** What an attempt returns if another is worth making. Any other failure is thrown. */
export class TryAgain {
  readonly error: Error;
  /** How long the server has asked us to wait. */
  readonly askedMs: number;
  /** The attempt got further than any before it, so the failures are counted anew. */
  readonly hasProgressed: boolean;

  constructor(error: Error, askedMs = 0, hasProgressed = false) {
    this.error = error;
    this.askedMs = askedMs;
    this.hasProgressed = hasProgressed;
  }
}

interface RetryOptions {
  retries: number;
  /** It doubles with each failure. */
  firstDelayMs?: number;
  /** A server that asks for a longer wait fails the call, so that the app can say so. */
  maxAskedMs?: number;
  /** Varies the pauses, so that clients which collide fall out of step. */
  isRandom?: boolean;
  /** Waits between attempts. It may reject, as after an abort. */
  wait?: (delayMs: number) => Promise<void>;
}

export async function withRetries<T>(
  { retries, firstDelayMs = 250, maxAskedMs = MAX_WAIT_MS, isRandom, wait = sleep }: RetryOptions,
  attempt: () => Promise<T | TryAgain>,
): Promise<T> {
  for (let failures = 0; ; failures++) {
    const outcome = await attempt();
    if (!(outcome instanceof TryAgain)) return outcome;
    const { error, askedMs, hasProgressed } = outcome;
    if (hasProgressed) failures = 0;
    if (failures >= retries || askedMs > maxAskedMs) throw error;
    const delayMs = Math.min(firstDelayMs * 2 ** failures, MAX_WAIT_MS);
    await wait(
      isRandom ? askedMs + (delayMs * (1 + Math.random())) / 2 : Math.max(askedMs, delayMs),
    );
  }
}
