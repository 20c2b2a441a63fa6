// The text of the files that were searched lately. It is held in memory only.
import { isWithin } from '../fs/paths.js';
import type { Change, Fs } from '../fs/types.js';

const MAX_CHARACTERS = 48 << 20;
const IDLE_MS = 5 * 60_000;

/** A search of files keeps their text folded, and a search of chats keeps it as it is stored. */
const CACHES = {
  folded: /* @__PURE__ */ new WeakMap<Fs, TextCache>(),
  stored: /* @__PURE__ */ new WeakMap<Fs, TextCache>(),
};

export interface CachedText {
  version: string;
  text: string;
  /** The version of a chat's list at which `version` was last seen to be the file's. */
  listVersion?: string | undefined;
}

/**
 * A text is used only for the version that it was read from, so a missed event cannot make a search
 * wrong. Events serve to forget text as soon as its file changes or its vault locks.
 */
export class TextCache {
  private readonly texts = new Map<string, CachedText>();
  private characterCount = 0;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private stopWatching: (() => void) | undefined;
  /** Counts changes, so that a read which a change overtook is not kept. */
  changeCount = 0;

  /** The cache of `fs`, which is dropped once it has not been asked for in five minutes. */
  static of(fs: Fs, form: keyof typeof CACHES): TextCache {
    const caches = CACHES[form];
    const cache = caches.get(fs) ?? new TextCache();
    // Outside a page, watching a disk or a server would keep a finished script running.
    if (typeof document !== 'undefined' || fs.capabilities.atomicBatch)
      cache.stopWatching ??= fs.watch('/', (change) => cache.hear(change));
    caches.set(fs, cache);
    clearTimeout(cache.timer);
    cache.timer = setTimeout(() => (caches.delete(fs), cache.stopWatching?.()), IDLE_MS);
    (cache.timer as { unref?: () => void }).unref?.();
    return cache;
  }

  /** It may be out of date, so its version must be confirmed. */
  peek(path: string): CachedText | undefined {
    return this.texts.get(path);
  }

  set(path: string, known: CachedText): void {
    this.forget(path);
    if (this.characterCount + known.text.length > MAX_CHARACTERS) return;
    this.characterCount += known.text.length;
    this.texts.set(path, known);
  }

  /** Forgets the files in `directory` other than `kept`. */
  prune(directory: string, kept?: ReadonlySet<string>): void {
    for (const path of this.texts.keys()) {
      if (!kept?.has(path) && isWithin(path, directory)) this.forget(path);
    }
  }

  private forget(path: string) {
    this.characterCount -= this.texts.get(path)?.text.length ?? 0;
    this.texts.delete(path);
  }

  private hear({ type, path }: Change) {
    this.changeCount++;
    if (this.texts.has(path)) this.forget(path);
    else if (type === 'remove' || path === '/') this.prune(path);
  }
}
