// Chooses as much of a conversation as a request may hold, and has the rest summarised.
import { FsError } from '../../base/errors.js';
import { isCall } from '../message/parts.js';
import type { StoredPart } from '../message/types.js';
import { cutMiddle, sizeOf } from '../cutText.js';
import type { Exchange } from '../asking/exchange.js';
import { sizeOfEntry, type Entries, type Entry } from './Entries.js';
import { isFilePart } from './files.js';
import { cutPart, cutToFit, IN_BYTES, IN_CHARACTERS, MESSAGE_BYTES, sizeOfParts } from './sizes.js';
import { introduce, summarize, summaryBytesIn } from './summarize.js';

/** Any window holds this much, so the server need not be asked. */
const ALWAYS_FITS_BYTES = 400;
/** Shares of the room in a request. What is kept is small, so that many turns start the same way. */
const KEPT_SHARE = 0.4;
const LAST_TURN_SHARE = 0.75;
const OLD_RESULT_SHARE = 0.5;

const sizeOfEntries = (entries: Entry[], max?: number) =>
  entries.reduce(
    (sum, entry, index) => sum + sizeOfEntry(entry, index === entries.length - 1, max),
    0,
  );

/** Drops entries from the old end of a list that is newest first, until it starts at a question. */
function startAtQuestion(newestFirst: Entry[], least: number): void {
  while (newestFirst.length > least && newestFirst.at(-1)?.role !== 'user') newestFirst.pop();
}

export class Selection {
  private readonly entries: Entries;
  private readonly exchange: Exchange;
  private readonly limits: { limit: number; maxCharacters: number };
  /** The bytes of all that is in every request. */
  private readonly fixedBytes: number;
  /** Newest first. */
  private readonly kept: Entry[] = [];
  /** How many entries the last question and its answer so far are. */
  private lastTurn = 0;
  private summary: string | undefined;

  constructor(entries: Entries, exchange: Exchange, limits: Selection['limits'], instruction = '') {
    this.entries = entries;
    this.exchange = exchange;
    this.limits = limits;
    this.fixedBytes = exchange.extraBytes + (instruction ? sizeOf(instruction) + MESSAGE_BYTES : 0);
  }

  /** The bytes left for messages. */
  private get room(): number {
    const whole = this.exchange.learned.roomIn(this.exchange.contextTokens);
    return Math.max(whole - this.fixedBytes, whole / 4);
  }

  /** The bytes left for the summary and the turns. */
  private get turnsRoom(): number {
    return Math.max(this.room - sizeOfEntries(this.entries.opening), this.room / 2);
  }

  /** The entries to send, oldest first, or `undefined` if the history has changed meanwhile. */
  async choose(): Promise<
    { chosen: Entry[]; summary: string | undefined; size: number } | undefined
  > {
    const { kept, entries, exchange } = this;
    const overflows = await this.readBack();
    if (exchange.purpose === 'summary' && (overflows || sizeOfEntries(kept) > this.room * 1.25))
      throw new FsError('TOO_LARGE', { message: 'The request is too long for the model.' });
    if (overflows) {
      let left = this.turnsRoom * KEPT_SHARE;
      const end = kept.findIndex((entry) => (left -= sizeOfEntry(entry)) < 0);
      if (end >= 0) kept.length = Math.max(end, this.lastTurn);
      startAtQuestion(kept, this.lastTurn);
      this.summary = await summarize(entries, exchange, kept.length, this.turnsRoom);
      if (this.summary === undefined) return undefined;
    }
    const chosen = [...entries.opening, ...kept.toReversed()];
    const intro = this.summary === undefined ? 0 : sizeOf(introduce(this.summary));
    cutToFit(chosen, this.limits.maxCharacters, IN_CHARACTERS);
    if (exchange.purpose !== 'summary' && sizeOfEntries(chosen, this.room) + intro > this.room)
      cutToFit(chosen, this.room - intro - chosen.length * MESSAGE_BYTES, IN_BYTES);
    return { chosen, summary: this.summary, size: sizeOfEntries(chosen) + intro + this.fixedBytes };
  }

  /** Keeps entries back to a summary or a limit. Gives `true` if the window is full before that. */
  private async readBack(): Promise<boolean> {
    const { kept, entries, exchange, limits } = this;
    const { branch, opening } = entries;
    let characters = sizeOfParts(
      opening.flatMap(({ parts }) => parts),
      IN_CHARACTERS,
    );
    const openingBytes = sizeOfEntries(opening) + this.fixedBytes;
    let [lastTurnBytes, olderBytes] = [0, 0];
    for (let back = 0; ; back++) {
      const message = await branch.at(back);
      if (!message) return false;
      const isOlder = this.lastTurn > 0;
      if (isOlder && (await this.takeSummary(back, limits.maxCharacters - characters)))
        return false;
      const entry = isOlder && back >= limits.limit ? undefined : await entries.at(back);
      characters += sizeOfParts(entry?.parts ?? [], IN_CHARACTERS);
      if (!entry || (isOlder && characters > limits.maxCharacters)) {
        startAtQuestion(kept, this.lastTurn);
        return false;
      }
      const entryBytes = sizeOfEntry(entry, false, ALWAYS_FITS_BYTES);
      if (openingBytes + lastTurnBytes + olderBytes + entryBytes > ALWAYS_FITS_BYTES)
        await exchange.inspect?.();
      const room = this.turnsRoom;
      if (isOlder) {
        // A long document or result stays for some turns in a shorter form, so that it can be asked about.
        const shorten = (part: StoredPart) =>
          isFilePart(part) || isCall(part)
            ? cutPart(part, room * OLD_RESULT_SHARE, IN_BYTES)
            : part;
        entry.parts = entry.parts.flatMap(shorten);
        olderBytes += sizeOfEntry(entry);
        const summaryBytes = await this.nextSummaryBytes(back + 1);
        if (Math.min(lastTurnBytes, room * LAST_TURN_SHARE) + olderBytes + summaryBytes > room)
          return true;
      } else lastTurnBytes += sizeOfEntry(entry, !back, room + ALWAYS_FITS_BYTES);
      kept.push(entry);
      if (!isOlder && entry.role === 'user') this.lastTurn = kept.length;
    }
  }

  private async nextSummaryBytes(back: number): Promise<number> {
    const summary = (await this.entries.branch.at(back))?.$summary;
    return typeof summary === 'string' ? sizeOf(introduce(this.shortened(summary))) : 0;
  }

  /** A summary that was made for a model with a larger window is cut. */
  private shortened(summary: string): string {
    return cutMiddle(summary, summaryBytesIn(this.turnsRoom));
  }

  /** Gives `true` if the message at `back` holds a summary, which then stands for all that is older. */
  private async takeSummary(back: number, maxCharacters: number): Promise<boolean> {
    const { entries, exchange } = this;
    const message = await entries.branch.at(back);
    if (typeof message?.$summary !== 'string') return false;
    if (!(await entries.branch.hasCurrentSummary(back))) {
      await exchange.note?.(message, { $summary: undefined, $covers: undefined });
      return false;
    }
    await exchange.inspect?.();
    if (message.$summary.length <= maxCharacters) this.summary = this.shortened(message.$summary);
    return true;
  }
}
