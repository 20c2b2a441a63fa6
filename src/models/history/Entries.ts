import type { Context } from '../respond.js';
import type { StoredMessage, StoredPart } from '../message/types.js';
import { workaroundsOf, type Exchange } from '../asking/exchange.js';
import type { FileKind } from '../providers.js';
import { isSystem, type Branch } from './Branch.js';
import { MessageFiles } from './files.js';
import { IN_BYTES, MESSAGE_BYTES, sizeOfParts } from './sizes.js';
import { partsOf, type TidyMessage } from './tidy.js';

/** A stored message on its way into a request. */
export interface Entry {
  message: StoredMessage;
  role: TidyMessage['role'];
  parts: StoredPart[];
  files?: MessageFiles;
}

/** Providers drop the reasoning of earlier turns, or are not sent it, so it counts only in the last. */
export const sizeOfEntry = ({ parts }: Entry, isLast = false, max = Infinity): number =>
  MESSAGE_BYTES +
  sizeOfParts(isLast ? parts : parts.filter(({ type }) => type !== 'reasoning'), IN_BYTES, max);

/** The messages of a branch as entries, with their documents read. */
export class Entries {
  readonly branch: Branch;
  private readonly context: Context;
  private readonly exchange: Exchange;
  private readonly accepts: readonly FileKind[] | undefined;
  private readonly made = new Map<number, Entry>();

  constructor(context: Context, exchange: Exchange, branch: Branch, accepts?: readonly FileKind[]) {
    this.context = context;
    this.exchange = exchange;
    this.branch = branch;
    this.accepts = accepts;
  }

  get opening(): Entry[] {
    return this.branch.opening.map((message) => ({
      message,
      role: 'system',
      parts: partsOf(message, false, () => []),
    }));
  }

  /** A copy of the entry that is `back` messages before the last. That message must exist. */
  async at(back: number): Promise<Entry> {
    const entry = this.made.get(back) ?? (await this.make(back));
    this.made.set(back, entry);
    return { ...entry };
  }

  private async make(back: number): Promise<Entry> {
    const message = (await this.branch.at(back)) as StoredMessage;
    const role = isSystem(message) ? 'system' : message.role === 'user' ? 'user' : 'assistant';
    // An imported result stands in a message of its own, and goes with the call before it.
    const parts =
      message.role === 'tool' ? [] : partsOf(message, !back, () => this.branch.after(back));
    if (role !== 'user') return { message, role, parts };
    const files = new MessageFiles(message, this.exchange);
    return {
      message,
      role,
      files,
      parts: await files.read(this.context, parts, () => this.accepted()),
    };
  }

  async accepted(): Promise<FileKind[]> {
    const found = await this.exchange.inspect?.();
    const workarounds = workaroundsOf(this.exchange);
    return (this.accepts ?? found ?? (['image', 'pdf'] as const)).filter(
      (kind) => !workarounds.includes(`no-${kind}`),
    );
  }
}
