// Reads the files of an unlocked vault.
import { concat, resolveRange, streamOf } from '../../fs/bytes.js';
import type { Bytes } from '../../fs/driver.js';
import { byName, toEntry } from '../../fs/entry.js';
import { FsError, hasCode, ifFound, movedError } from '../../base/errors.js';
import { retryConflicts } from '../../base/locks.js';
import { childOf, nameOf } from '../../fs/paths.js';
import type { ByteRange, Entry, Fs } from '../../fs/types.js';
import type { Keys } from './cipher.js';
import type { Layout } from './format.js';
import { createNames, isVaultName } from './names.js';
import {
  decryptRange,
  locate,
  readLayout,
  readTornLayout,
  spansOf,
  type ReadStored,
} from './reading.js';
import { RecentMap } from '../../base/RecentMap.js';

/** A range up to this size is read in one call, and a larger one as a stream. */
const MAX_DIRECT_BYTES = 4_194_304;
/** One read of a file this small costs less than reads of its two ends. */
const SMALL_BYTES = 8192;
const CACHED_LAYOUTS = 5000;
const LISTED_AT_ONCE = 200;

export type Files = ReturnType<typeof createFiles>;

export function createFiles(inner: Fs, keys: Keys) {
  const key = keys.content;
  const names = createNames(inner, keys);
  /** Cached layouts by plain path. Each is used only for the version that it was read from. */
  const layouts = new RecentMap<string, { version: string; layout: Layout }>(CACHED_LAYOUTS);

  function describe(path: string, stored: Entry, layout?: Layout): Entry {
    const { type, metadata, dates, end } = layout ?? {};
    const size = end?.offset ?? 0;
    const createdAt = dates?.createdAt ?? stored.createdAt;
    const { modifiedAt } = dates?.size === size ? dates : stored;
    return toEntry(path, { ...stored, size, type, metadata, createdAt, modifiedAt });
  }

  /** With `whole`, the first read fetches the file and serves the rest. */
  function readerOf({ path, size }: Entry, whole = false): ReadStored {
    if (!whole && size > SMALL_BYTES) return (start, end) => inner.readFile(path, { start, end });
    let bytes: Promise<Bytes> | undefined;
    return async (start, end) =>
      (await (bytes ??= inner.readFile(path, { end: size }))).subarray(start, end);
  }

  /**
   * A file that is replaced between two reads fails its integrity check, so report `CONFLICT` for
   * it and not `CORRUPT`.
   */
  async function explain(error: unknown, path: string, stored: Entry): Promise<unknown> {
    if (!hasCode(error, 'CORRUPT', 'NOT_FOUND', 'NOT_A_FILE', 'CONFLICT')) return error;
    const isSame = (await ifFound(inner.stat(stored.path)))?.version === stored.version;
    return isSame ? movedError(error, path) : new FsError('CONFLICT', { path });
  }

  async function layoutOf(path: string, stored: Entry, read = readerOf(stored)): Promise<Layout> {
    const known = layouts.get(path);
    if (known?.version === stored.version) return known.layout;
    try {
      const file = [key, nameOf(path), stored.size, read] as const;
      const layout = await readLayout(...file).catch((error: unknown) => {
        // Storage with transactions never stores half an append, so there a truncated file is
        // damaged.
        if (inner.capabilities.atomicBatch || !hasCode(error, 'CORRUPT')) throw error;
        return readTornLayout(...file);
      });
      layouts.set(path, { version: stored.version, layout });
      return layout;
    } catch (error) {
      throw await explain(error, path, stored);
    }
  }

  /** `listed` spares the first inner `stat`. */
  function find(path: string, listed?: Entry) {
    return retryConflicts(async (attempt) => {
      const stored =
        (attempt ? undefined : listed) ?? (await ifFound(inner.stat(await names.toInner(path))));
      const layout = stored?.kind === 'file' ? await layoutOf(path, stored) : undefined;
      return stored && { stored, layout };
    });
  }

  async function stat(path: string, listed?: Entry): Promise<Entry | undefined> {
    const found = await find(path, listed);
    return found && describe(path, found.stored, found.layout);
  }

  async function listOne(directory: string, stored: Entry): Promise<Entry | undefined> {
    const path = childOf(directory, await names.toPlainName(stored.name));
    return stat(path, stored).catch((error: unknown) => {
      // One damaged file must not hide the others. Reading it gives the error.
      if (hasCode(error, 'CORRUPT')) return describe(path, stored);
      throw error;
    });
  }

  async function list(path: string): Promise<Entry[]> {
    const all = await inner.readdir(await names.toInner(path));
    const stored = all.filter(({ name }) => isVaultName(name));
    const entries: (Entry | undefined)[] = [];
    for (let start = 0; start < stored.length; start += LISTED_AT_ONCE) {
      const group = stored.slice(start, start + LISTED_AT_ONCE);
      entries.push(...(await Promise.all(group.map((entry) => listOne(path, entry)))));
    }
    return entries.filter((entry) => entry !== undefined).sort(byName);
  }

  async function readOnce(path: string, range: ByteRange) {
    const stored = await inner.stat(await names.toInner(path));
    if (stored.kind !== 'file') throw new FsError('NOT_A_FILE', { path });
    const isWhole = !range.start && range.end === undefined && stored.size <= MAX_DIRECT_BYTES;
    const read = readerOf(stored, isWhole);
    const layout = await layoutOf(path, stored, read);
    const entry = describe(path, stored, layout);
    const [start, end] = resolveRange(range, entry.size);
    if (start === end && !isWhole) return { entry, body: new Uint8Array() };

    async function* explained(chunks: AsyncIterable<Bytes>) {
      try {
        yield* chunks;
      } catch (error) {
        throw await explain(error, path, stored);
      }
    }

    try {
      const { from, to } = await locate(layout, start, end, read);
      const span = { start: layout.headBytes + from, end: layout.headBytes + to };
      const decrypt = (spans: AsyncIterable<Bytes> | Bytes[]) =>
        decryptRange(key, layout.id, { position: from, start, end }, spans);
      if (to - from > MAX_DIRECT_BYTES) {
        const spans = spansOf(await inner.readStream(stored.path, span));
        return { entry, body: streamOf(explained(decrypt(spans))) };
      }
      const parts: Bytes[] = [];
      for await (const part of decrypt([await read(span.start, span.end)])) parts.push(part);
      return { entry, body: parts.length === 1 ? (parts[0] as Bytes) : concat(parts) };
    } catch (error) {
      throw await explain(error, path, stored);
    }
  }

  const read = (path: string, range: ByteRange) => retryConflicts(() => readOnce(path, range));

  return { inner, key, names, layouts, describe, find, stat, list, read };
}
