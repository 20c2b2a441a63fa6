import type { Context } from '../respond.js';
import { coveredCount, isCurrent } from '../message/coverage.js';
import type { StoredMessage } from '../message/types.js';

const FIRST_READ = 16;

export const isSystem = ({ role }: { role: string }): boolean =>
  role === 'system' || role === 'developer';

/** The messages that lead to a request, read from the end and only as far as they are asked for. */
export class Branch {
  /** The system messages that the branch starts with. They are always sent. */
  readonly opening: StoredMessage[];
  private readonly context: Context;
  /** Oldest first, without the opening. */
  private messages: StoredMessage[] = [];
  private isWhole = false;

  private constructor(context: Context, opening: StoredMessage[]) {
    this.context = context;
    this.opening = opening;
  }

  static async of(context: Context): Promise<Branch> {
    for (let count = 2; ; count *= 2) {
      const first = await context.firstMessages(count);
      const end = first.findIndex((message) => !isSystem(message));
      if (end >= 0 || first.length < count)
        return new Branch(context, end < 0 ? first : first.slice(0, end));
    }
  }

  /** The message that is `back` messages before the last, if there is one. */
  async at(back: number): Promise<StoredMessage | undefined> {
    if (back >= this.messages.length && !this.isWhole) {
      const count = Math.max(this.messages.length * 2, back + 1, FIRST_READ);
      const read = await this.context.history(count);
      this.messages = read.filter(({ id }) => !this.opening.some((each) => each.id === id));
      this.isWhole = this.messages.length < count;
    }
    return this.messages.at(-back - 1);
  }

  /** Up to `count` messages that end with the one at `back`, oldest first. */
  async endingAt(back: number, count: number): Promise<StoredMessage[]> {
    await this.at(back + count - 1);
    const end = Math.max(this.messages.length - back, 0);
    return this.messages.slice(Math.max(end - count, 0), end);
  }

  /** The messages after the one at `back`, oldest first. */
  after(back: number): StoredMessage[] {
    return this.messages.slice(this.messages.length - back);
  }

  /**
   * Whether the summary at `back` was made from the messages as they are. An edit erases the
   * summaries that it outdates, but a program that does not know of them may have made the edit.
   */
  async hasCurrentSummary(back: number): Promise<boolean> {
    const count = coveredCount((await this.at(back)) as StoredMessage);
    return isCurrent(await this.endingAt(back, count + 1));
  }
}
