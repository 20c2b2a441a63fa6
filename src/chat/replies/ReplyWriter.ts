import type { Delta } from '../../models/message/ReplyBuilder.js';
import { REPLY_HEADER } from '../storage/read/replyFile.js';

/** With the time that a write takes, a reload loses at most about 250 ms of a reply. */
const SAVE_INTERVAL_MS = 100;

/** One delta that does the work of both, where there is one. */
function joined(last: Delta | undefined, next: Delta): Delta | undefined {
  if (typeof last === 'string' && typeof next === 'string') return last + next;
  if (!Array.isArray(last) || !Array.isArray(next) || last[1] !== next[1]) return undefined;
  if (last[0] === 'append' && next[0] === 'append' && last[2] === next[2])
    return ['append', next[1], next[2], last[3] + next[3]];
  return last[0] === 'put' && next[0] === 'put' ? next : undefined;
}

/** Appends a reply's deltas to its file: the first at once, and the rest in short runs. */
export class ReplyWriter {
  private unsaved: Delta[] = [];
  /** What to call once the unsaved deltas are stored. */
  private readonly listeners: (() => void)[] = [];
  private saving: Promise<void> | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private savedAt = -Infinity;
  private hasHeader = false;
  private isClosed = false;
  private readonly append: (data: string) => Promise<void>;

  constructor(append: (data: string) => Promise<void>) {
    this.append = append;
  }

  add(delta: Delta, onStored?: () => void): void {
    if (onStored) this.listeners.push(onStored);
    const both = joined(this.unsaved.at(-1), delta);
    this.unsaved[this.unsaved.length - (both ? 1 : 0)] = both ?? delta;
    this.schedule();
  }

  /** Starts a save, unless one is under way. Deltas that fail go with the next run. */
  save(): void {
    if (!this.saving) this.write().catch(() => {});
  }

  /** Resolves once all that was added so far is stored, and rejects if it cannot be. */
  async flush(): Promise<void> {
    while (this.saving) await this.saving;
    await this.write();
  }

  /** Stops the timer, and waits for a save that is under way. */
  async close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.timer);
    await this.saving;
  }

  /** With nothing unsaved this writes a blank line, which serves as a heartbeat. */
  private write(): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.savedAt = performance.now();
    const deltas = this.unsaved.splice(0);
    const listening = this.listeners.length;
    const needsHeader = !this.hasHeader && deltas.some(Array.isArray);
    const lines = needsHeader ? [REPLY_HEADER, ...deltas] : deltas;
    const writing = this.append(`${lines.map((line) => JSON.stringify(line)).join('\n')}\n`);
    this.saving = writing
      .then(
        () => {
          this.hasHeader ||= needsHeader;
          for (const onStored of this.listeners.splice(0, listening)) onStored();
        },
        () => void (this.unsaved = deltas.concat(this.unsaved)),
      )
      .finally(() => {
        this.saving = undefined;
        this.schedule();
      });
    return writing;
  }

  private schedule(): void {
    if (this.isClosed || this.saving || !this.unsaved.length) return;
    const waitMs = this.savedAt + SAVE_INTERVAL_MS - performance.now();
    // Checked on each delta too, because a hidden tab's timers are slow.
    if (waitMs <= 0) this.save();
    else this.timer ??= setTimeout(() => this.save(), waitMs);
  }
}
