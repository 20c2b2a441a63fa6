// Decides what to do about a request that failed before the model had said anything.
import type { Exchange } from './exchange.js';
import type { Learned, Sent, Workaround } from './Learned.js';
import { hintedWorkaround, nextWorkaround, type Refusal } from './refusals.js';

const RETRY_DELAYS_MS = [500, 1500];
/** A longer wait is the user's to choose. */
const MAX_RETRY_AFTER_MS = 60_000;
const MAX_SHRINKS = 6;
/** A route that hides its reason is taken to have overflowed only if the request was at least this long. */
const MIN_SUSPECT_BYTES = 800;

/** The remedies of one request. What worked is remembered for later ones, and the rest is taken back. */
export class Remedies {
  private readonly exchange: Exchange;
  private retries = 0;
  private shrinks = 0;
  private refusedBytes = Infinity;
  private lastWorkaround: Workaround | undefined;
  private before: Pick<Learned, 'maxBytes' | 'bytesPerToken'> | undefined;

  constructor(exchange: Exchange) {
    this.exchange = exchange;
  }

  /** Prepares the next try, and gives how long to wait before it. `undefined` means that there is none. */
  after(refusal: Refusal, mayRepeat: boolean): number | undefined {
    const { sent, trying } = this.exchange;
    if (refusal.overflow) return sent && this.shrink(sent, refusal) ? 0 : undefined;
    const hinted = sent && hintedWorkaround(refusal, sent, trying);
    // llama.cpp answers 500 to a picture that its model cannot see.
    if (hinted && (!refusal.isPassing || refusal.status === 500)) return this.try(hinted);
    if (refusal.isPassing && !mayRepeat) return undefined;
    const delayMs = refusal.isPassing ? RETRY_DELAYS_MS[this.retries++] : undefined;
    if (delayMs)
      return refusal.retryAfterMs > MAX_RETRY_AFTER_MS
        ? undefined
        : refusal.retryAfterMs || delayMs;
    if (!sent || !(refusal.isObjection || refusal.isUnexplained)) return undefined;
    const next = nextWorkaround(refusal, sent, trying);
    if (next) return this.try(next);
    const isSuspect = refusal.isUnexplained && sent.size > MIN_SUSPECT_BYTES;
    return isSuspect && this.shrink(sent, refusal) ? 0 : undefined;
  }

  /** Whether Ollama's count shows that it dropped a part of the request, and a shorter one can be made. */
  findsCut(sent: Sent, tokens: number): boolean {
    const { learned, contextTokens } = this.exchange;
    return this.mayShrink(sent) && learned.findsCut(sent, contextTokens, tokens);
  }

  succeeded(): void {
    if (this.lastWorkaround) this.exchange.learned.workarounds.unshift(this.lastWorkaround);
  }

  failed(): void {
    Object.assign(this.exchange.learned, this.before);
  }

  private try(workaround: Workaround): number {
    this.exchange.trying.unshift((this.lastWorkaround = workaround));
    return 0;
  }

  private mayShrink({ size }: Sent): boolean {
    const isSmaller = size < this.refusedBytes;
    this.refusedBytes = size;
    return isSmaller && this.shrinks++ < MAX_SHRINKS;
  }

  private shrink(sent: Sent, { overflow }: Refusal): boolean {
    const { learned, contextTokens } = this.exchange;
    if (!this.mayShrink(sent)) return false;
    this.before ??= { maxBytes: learned.maxBytes, bytesPerToken: learned.bytesPerToken };
    if (!overflow) this.lastWorkaround = undefined;
    learned.overflowed(sent, contextTokens, overflow?.limit, overflow?.tokens);
    return true;
  }
}
