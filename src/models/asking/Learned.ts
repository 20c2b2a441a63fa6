// What requests have shown of one model: how much it holds, and what it refuses. It is kept in memory.
import type { FileKind, ProviderName } from '../providers.js';

/** A way to change a request that was refused. `plain` leaves out all that only one provider knows. */
export type Workaround = `no-${FileKind}` | 'plain' | 'no-system' | ProviderName;

/** A request, as the converter made it. */
export interface Sent {
  /** Its text, in bytes. */
  size: number;
  messageCount: number;
  /** The same for two requests that start at the same message of one conversation. */
  start: string;
  /** The workarounds that would change it. */
  couldTry: Workaround[];
  hasFiles: boolean;
}

/** Until a provider has counted. English has about 4, and code and other scripts have fewer. */
const FIRST_BYTES_PER_TOKEN = 3;
const MAX_ANSWER_TOKENS = 16_000;
/** A request this small says more of what surrounds the history than of the history. */
const SMALL_BYTES = 150;
const MIN_ROOM_BYTES = 300;

export class Learned {
  /** The model's window, in tokens. */
  contextTokens: number | undefined;
  /** A limit in bytes, for a server that has refused a request without naming its window. */
  maxBytes = Infinity;
  bytesPerToken = FIRST_BYTES_PER_TOKEN;
  workarounds: Workaround[] = [];
  /** The name that the server gives the model in its answers. */
  model: string | undefined;
  /** Tokens that no converter sees, such as a system prompt that the app's route adds. */
  private hiddenTokens = 0;
  private last: (Sent & { tokens: number }) | undefined;

  /** The smaller of the learned window and the app's. */
  windowWith(given = Infinity): number {
    return Math.min(this.contextTokens ?? Infinity, given);
  }

  /** The bytes that a request may have. A part of the window is left for the answer. */
  roomIn(given: number | undefined): number {
    const window = this.windowWith(given);
    const tokens = window - Math.min(window / 4, MAX_ANSWER_TOKENS) - this.hiddenTokens;
    return Math.max(Math.min(tokens * this.bytesPerToken, this.maxBytes), MIN_ROOM_BYTES);
  }

  /** Takes the provider's count of a request's tokens. */
  count(sent: Sent, tokens: number): void {
    if (sent.hasFiles || tokens <= 0) return;
    this.last = { ...sent, tokens };
    const unexplained = Math.max(tokens - sent.size / FIRST_BYTES_PER_TOKEN, 0);
    this.hiddenTokens =
      sent.size < SMALL_BYTES ? unexplained : Math.min(this.hiddenTokens, unexplained);
    if (sent.size < SMALL_BYTES) return;
    this.bytesPerToken = Math.min(Math.max(sent.size / (tokens - this.hiddenTokens), 0.8), 4.5);
  }

  /** Makes sure that the next request is smaller than one that was too long. */
  overflowed(sent: Sent, given: number | undefined, limit?: number, tokens?: number): void {
    this.contextTokens = limit ?? this.contextTokens;
    if (tokens) this.count(sent, tokens);
    if (this.roomIn(given) < sent.size * 0.9) return;
    const window = this.windowWith(given);
    // The request had more tokens than the window holds, which bounds the bytes in a token.
    if (!tokens && window < Infinity && !sent.hasFiles) this.count(sent, window * 1.3);
    if (this.roomIn(given) >= sent.size * 0.9) this.maxBytes = sent.size * (limit ? 0.7 : 0.5);
  }

  /**
   * Ollama drops old messages without a word, but its count then stops growing with the request.
   * If this count shows that, this learns from it and gives `true`.
   */
  findsCut(sent: Sent, given: number | undefined, tokens: number): boolean {
    const { last } = this;
    const window = this.windowWith(given);
    const added =
      last?.start === sent.start && sent.messageCount > last.messageCount
        ? sent.size - last.size
        : 0;
    const before = last?.tokens ?? 0;
    const couldBeFull = window < Infinity ? before + added >= window : before + added >= 1000;
    const hasStalled = added >= 100 && couldBeFull && tokens - before < added / 12;
    // One long message is cut to fill the window exactly, and windows are powers of two.
    const isFull =
      window < Infinity ? tokens >= window : tokens >= 1024 && !(tokens & (tokens - 1));
    const isCut = isFull || hasStalled || (sent.size > 4000 && sent.size > tokens * 12);
    if (!isCut || sent.hasFiles) return false;
    const highest = Math.max(tokens, hasStalled ? before : 0);
    this.overflowed(sent, given, this.contextTokens ?? (highest >= 500 ? highest : undefined));
    return true;
  }
}
