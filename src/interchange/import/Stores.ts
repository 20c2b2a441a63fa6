// Stores many conversations at a time, so that they share their trips to storage.

const MAX_CONVERSATIONS = 64;
const MAX_BYTES = 2 << 20;

/** Stores a conversation. It gives a function that notes the outcome, so that outcomes keep the file's order. */
export type Store = () => Promise<() => void>;

export class Stores {
  private readonly waiting: Store[] = [];
  private waitingBytes = 0;
  /** The groups start small, so that the first conversations appear at once. */
  private groupSize = 1;
  /** The group that is being stored while the next is read. It never rejects. */
  private storing: Promise<PromiseSettledResult<() => void>[]> | undefined;

  async add(store: Store, sizeBytes: number): Promise<void> {
    this.waiting.push(store);
    this.waitingBytes += sizeBytes;
    if (this.waiting.length >= this.groupSize || this.waitingBytes >= MAX_BYTES) await this.start();
  }

  /** Stores all that was added. */
  async flush(): Promise<void> {
    await this.start();
    await this.finish();
  }

  /** Waits for the group that is being stored, and throws if storage as a whole has failed. */
  async finish(): Promise<void> {
    const outcomes = (await this.storing) ?? [];
    this.storing = undefined;
    for (const outcome of outcomes) if (outcome.status === 'fulfilled') outcome.value();
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }

  private async start(): Promise<void> {
    await this.finish();
    this.storing = Promise.allSettled(this.waiting.splice(0).map((store) => store()));
    this.waitingBytes = 0;
    this.groupSize = Math.min(this.groupSize * 2, MAX_CONVERSATIONS);
  }
}
