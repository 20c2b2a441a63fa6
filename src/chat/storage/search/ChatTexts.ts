// The files of a chat as text, for one search. What a search has read is kept in memory for the next.
import type { Fs } from '../../../fs/types.js';
import { TextCache } from '../../../search/TextCache.js';
import { decodeStrictly, readVersioned, versionOf } from '../format/files.js';

export class ChatTexts {
  private readonly fs: Fs;
  private readonly cache: TextCache;
  private readonly listVersion: string | undefined;

  /**
   * Every change by a chat also changes the list, so the list's version stands in for those of all
   * files. That does not hold where other programs can change them, or a change can be cut short.
   */
  constructor(fs: Fs, listVersion: string | null | undefined) {
    this.fs = fs;
    this.cache = TextCache.of(fs, 'stored');
    this.listVersion = (fs.capabilities.atomicBatch && listVersion) || undefined;
  }

  /** The file's text, if that is known with no trip to storage. */
  inMemory(path: string): string | undefined {
    const known = this.cache.peek(path);
    return this.listVersion && known?.listVersion === this.listVersion ? known.text : undefined;
  }

  /** The text is decoded on demand, so that files which arrive together are not decoded in one task. */
  async read(path: string): Promise<() => string | undefined> {
    const { fs, cache, listVersion } = this;
    const known = cache.peek(path);
    if (known && (this.inMemory(path) ?? (await versionOf(fs, path)) === known.version)) {
      known.listVersion = listVersion;
      return () => known.text;
    }
    const { changeCount } = cache;
    const file = await readVersioned(fs, path);
    return () => {
      if (!file) return undefined;
      const text = decodeStrictly(file.bytes, path);
      if (cache.changeCount === changeCount)
        cache.set(path, { version: file.version, text, listVersion });
      return text;
    };
  }
}
