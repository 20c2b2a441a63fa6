// Writes the files of a zip, and reports progress.
import { toBlobParts, toBytes } from '../../fs/bytes.js';
import { hasCode } from '../../base/errors.js';
import { inGroups } from '../../base/inGroups.js';
import { isWithin } from '../../fs/paths.js';
import type { Entry, Fs, Operation } from '../../fs/types.js';
import { spansOf } from '../../wrappers/encrypted/index.js';
import { wrapperOf } from '../../fs/stack.js';
import { HISTORY_ROOT } from '../../base/layout.js';
import { historyOf } from '../../wrappers/versioned/history.js';
import type { ZipEntry } from './readZip.js';

const MAX_DIRECT_BYTES = 1 << 20;
/** Writes issued together share a transaction. */
const GROUP_SIZE = 16;

const isSmall = ({ size }: Pick<ZipEntry, 'size'>): boolean => size <= MAX_DIRECT_BYTES;

/**
 * Returns the `Fs` to write `path` to. Stored versions are written under `versionedFs`, which would
 * hide and refuse their paths.
 */
export function targetFor(fs: Fs, path: string): Fs {
  const wrapper = wrapperOf(fs);
  return wrapper?.kind === 'versions' && isWithin(path, HISTORY_ROOT) ? wrapper.inner : fs;
}

/** Runs `work` on small items a group at a time, and then on each large one alone. */
export async function smallFirst<T extends { size: number }>(
  items: T[],
  work: (item: T) => Promise<void>,
): Promise<void> {
  await inGroups(items.filter(isSmall), GROUP_SIZE, work);
  for (const item of items) if (!isSmall(item)) await work(item);
}

interface UnpackerOptions {
  signal: AbortSignal;
  advance: (path: string, sizeBytes: number) => void;
}

export class Unpacker {
  readonly fs: Fs;
  readonly signal: AbortSignal;
  private readonly advance: UnpackerOptions['advance'];

  constructor(fs: Fs, { signal, advance }: UnpackerOptions) {
    this.fs = fs;
    this.signal = signal;
    this.advance = advance;
  }

  /** Writes one file. Unless `overwrite` is set, one that has appeared meanwhile is an error. */
  async write(file: ZipEntry, overwrite: boolean, fs = targetFor(this.fs, file.path)) {
    const data = isSmall(file) ? await toBytes(file.stream()) : file.stream();
    let counted = 0;
    await fs.writeFile(file.path, data, {
      ...this.attributesOf(file),
      overwrite,
      signal: this.signal,
      onProgress: ({ loaded }) => {
        this.advance(file.path, loaded - counted);
        counted = loaded;
      },
    });
  }

  /** Replaces a file. If it has versions, what it holds becomes one, whichever `Fs` we were given. */
  async replace(file: ZipEntry): Promise<void> {
    const { fs } = this;
    const history = wrapperOf(fs)?.kind === 'versions' ? undefined : historyOf(file.path);
    if (!history || !(await fs.exists(history))) return this.write(file, true);
    const { buildVersionedFs } = await import('../../wrappers/versioned/buildVersionedFs.js');
    await this.write(file, true, buildVersionedFs(fs, Infinity));
  }

  /** Unpacks a file whole, so that damage in the zip is found before the batch begins. */
  async toOperation(file: ZipEntry): Promise<Operation> {
    const data = isSmall(file)
      ? await toBytes(file.stream())
      : new Blob(await toBlobParts(file.stream()));
    this.advance(file.path, file.size);
    return { op: 'write', path: file.path, data, ...this.attributesOf(file) };
  }

  private attributesOf({ type, metadata }: ZipEntry) {
    return this.fs.capabilities.metadata && { type, metadata };
  }
}

/** Whether `old` holds the same bytes as the zip's file. */
export async function isStored(fs: Fs, file: ZipEntry, old: Entry): Promise<boolean> {
  if (file.size !== old.size) return false;
  let start = 0;
  try {
    for await (const span of spansOf(file.stream())) {
      const ours = await fs.readFile(old.path, { start, end: (start += span.length) });
      if (ours.length !== span.length || ours.some((byte, at) => byte !== span[at])) return false;
    }
    return true;
  } catch (error) {
    // Damage in the zip shows again when the file is written.
    if (hasCode(error, 'CORRUPT')) return false;
    throw error;
  }
}
