// Keeps the listing of a tree between rounds, so that saving one file does not have all of them listed.
import { ifFound } from '../../base/errors.js';
import { createQueue } from '../../base/locks.js';
import type { Entry, Fs } from '../../fs/types.js';

const IDLE_MS = 600_000;
/** With more changes than this, listing is quicker. */
const MAX_CHANGES = 200;

/** What is listed, and how. */
interface Listable {
  fs: Fs;
  root: string;
  isLeftOut(path: string): boolean;
  uidOf(path: string): string;
  list(): Promise<Map<string, Entry>>;
}

/**
 * It is kept only on storage that no other program can change. An event that is missed all the same
 * only delays a change until the next thorough round, since every write of sync checks a version.
 */
export class KeptListing {
  private entries: Map<string, Entry> | undefined;
  /** The paths that were written since. It is absent after any other change. */
  private written: Set<string> | undefined;
  private stopWatching: (() => void) | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private readonly inTurn = createQueue();
  private readonly tree: Listable;

  constructor(tree: Listable) {
    this.tree = tree;
  }

  get(isThorough: boolean): Promise<{ entries: Map<string, Entry>; isFresh: boolean }> {
    return this.inTurn(this, async () => {
      const [kept, written] = [this.entries, this.written];
      this.entries = undefined;
      this.watch();
      const isKept = !isThorough && kept && written && (await this.refresh(kept, written));
      const entries = isKept ? kept : await this.tree.list();
      if (this.written) this.entries = entries;
      return { entries, isFresh: !isKept };
    });
  }

  /** Gives `false` if anything but known files was written. */
  private async refresh(entries: Map<string, Entry>, paths: Set<string>): Promise<boolean> {
    const { tree } = this;
    if ([...paths].some((path) => entries.get(tree.uidOf(path))?.kind !== 'file')) return false;
    const found = await Promise.all([...paths].map((path) => ifFound(tree.fs.stat(path))));
    for (const entry of found) if (entry) entries.set(tree.uidOf(entry.path), entry);
    return found.every((entry) => entry?.kind === 'file');
  }

  private watch(): void {
    const { tree } = this;
    if (!tree.fs.capabilities.atomicBatch) return;
    const forget = () => (this.entries = this.written = undefined);
    this.written = new Set();
    this.stopWatching ??= tree.fs.watch(tree.root, ({ type, path }) => {
      if (tree.isLeftOut(path)) return;
      const isFile = path.length > tree.root.length;
      if (type === 'remove' || !isFile || (this.written?.add(path).size ?? 0) > MAX_CHANGES)
        forget();
    });
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.stopWatching?.();
      this.stopWatching = forget();
    }, IDLE_MS);
    (this.timer as { unref?: () => void }).unref?.();
  }
}
