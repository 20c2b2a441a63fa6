import type { Entry as LibraryEntry, FileEntry } from '@zip.js/zip.js';
import { checkInteger, invalidArgument } from '../../base/arguments.js';
import { decodeText, isBlob, streamOf } from '../../fs/bytes.js';
import type { ByteStream } from '../../fs/driver.js';
import { FsError, throwIfAborted, toFsError } from '../../base/errors.js';
import { normalize } from '../../fs/paths.js';
import { ARCHIVE_COMMENT, fromExtraField, type Attributes } from './attributes.js';
import { loadZipLibrary } from './library.js';
import {
  checkNameEncoding,
  choicesFor,
  CP437,
  nameOf,
  unreadableNames,
  type NameEncodingChoice,
} from './nameEncoding.js';
import { pipeFrom } from './pipe.js';

export interface ReadZipOptions {
  /** The most that the zip may unpack to. Default 4 GiB; `Infinity` lifts the limit. */
  maxBytes?: number | undefined;
  /** The most files and folders that it may hold. Default 100,000; `Infinity` lifts the limit. */
  maxEntries?: number | undefined;
  /**
   * The encoding of names that the zip does not mark as UTF-8, such as `cp437` or `gbk`.
   * Without it they must be valid UTF-8, or the import is `UNSUPPORTED`.
   */
  nameEncoding?: string | undefined;
  signal?: AbortSignal | undefined;
}

export interface ZipEntry extends Attributes {
  /** Normalized, from the zip's root, such as `/a/b.txt`. */
  path: string;
  kind: 'file' | 'directory' | 'link';
  size: number;
  /** Unpacks as it is read. A wrong size or checksum fails the stream with `CORRUPT`. */
  stream(): ByteStream;
}

/** The "made by" systems whose tools may part names with backslashes: FAT, NTFS and VFAT. */
const WINDOWS_HOSTS = [0, 10, 11, 14];
/** Finder adds each file's resource fork under this folder. */
const FINDER_EXTRAS = /^\/__MACOSX(\/|$)/;

function checkLimit(name: string, value: number) {
  if (value !== Infinity) checkInteger(name, value, 0);
}

function pathOf({ versionMadeBy }: LibraryEntry, filename: string): string {
  if (/^([/\\]|[a-z]:[/\\])|(^|[/\\])\.\.([/\\]|$)/i.test(filename)) {
    const message = `The zip holds ${JSON.stringify(filename.slice(0, 200))}, which leads outside the folder that it is unpacked in. Nothing was imported.`;
    throw new FsError('INVALID_PATH', { message });
  }
  const isWindows = WINDOWS_HOSTS.includes(versionMadeBy >> 8);
  return normalize(isWindows ? filename.replaceAll('\\', '/') : filename);
}

function kindOf(entry: LibraryEntry, filename: string): ZipEntry['kind'] {
  const endsInBackslash = filename.endsWith('\\') && !entry.uncompressedSize;
  if (entry.directory || (endsInBackslash && WINDOWS_HOSTS.includes(entry.versionMadeBy >> 8))) {
    return 'directory';
  }
  return entry.symlink ? 'link' : 'file';
}

function checkReadable({ encrypted, compressionMethod }: LibraryEntry, path: string) {
  if (encrypted) {
    const message = 'The zip is protected by a password. Unpack it, and zip it again without one.';
    throw new FsError('UNSUPPORTED', { path, message });
  }
  if (compressionMethod !== 0 && compressionMethod !== 8) {
    const message = `The zip uses compression method ${compressionMethod}. Zip it again with Deflate, the usual method.`;
    throw new FsError('UNSUPPORTED', { path, message });
  }
}

function damaged(cause: unknown, path?: string): FsError {
  if (cause instanceof FsError) return cause;
  const { name, message: reason } = cause as Error;
  // These come from the Blob, whose file was moved or changed since it was picked.
  if (name === 'NotReadableError' || name === 'NotFoundError') return toFsError(cause, path);
  const message = `This is not a zip, or it is damaged or incomplete (${reason}). Get a new copy.`;
  return new FsError('CORRUPT', { path, cause, message });
}

async function* unpack(entry: FileEntry, path: string, signal: AbortSignal | undefined) {
  let left = entry.uncompressedSize;
  try {
    for await (const chunk of pipeFrom((sink) => entry.getData(sink))) {
      throwIfAborted(signal, path);
      // The limit was checked against stated sizes, so no entry may give more than it stated.
      if ((left -= chunk.length) < 0) throw new Error('An entry is larger than it says');
      yield chunk;
    }
    if (left) throw new Error('An entry is smaller than it says');
  } catch (error) {
    throw damaged(error, path);
  }
}

/** macOS stores `é` as two code points, and everyone types it as one. */
function composeNames(entries: ZipEntry[]): ZipEntry[] {
  const composed = entries.map((entry) => ({ ...entry, path: entry.path.normalize('NFC') }));
  const countPaths = (list: ZipEntry[]) => new Set(list.map(({ path }) => path)).size;
  return countPaths(composed) === countPaths(entries) ? composed : entries;
}

async function openZip(zip: Blob) {
  const { BlobReader, ZipReader } = await loadZipLibrary();
  return new ZipReader(new BlobReader(zip), {
    useWebWorkers: false,
    checkCrc32: true,
    filenameValidation: 'tolerant',
    filenameEncoding: CP437,
  });
}

/**
 * What to offer a user as `nameEncoding` for this zip, each with a preview of its names. It is
 * empty if the zip needs none.
 */
export async function zipNameEncodings(zip: Blob): Promise<NameEncodingChoice[]> {
  if (!isBlob(zip)) throw invalidArgument('zip', 'a Blob', zip);
  const entries = await (await openZip(zip)).getEntries().catch((error: unknown) => {
    throw damaged(error);
  });
  return choicesFor(entries);
}

/**
 * Lists a zip without unpacking it. A name that climbs out is `INVALID_PATH`, a zip past a limit
 * `TOO_LARGE`, one with a password `UNSUPPORTED`, and anything that is not a whole zip `CORRUPT`.
 * Names that are not valid in their encoding are `UNSUPPORTED` too, for a caller that `needsNames`.
 */
export async function readZip(
  zip: Blob,
  options: ReadZipOptions = {},
  needsNames = true,
): Promise<ZipEntry[]> {
  const { maxBytes = 4 * 2 ** 30, maxEntries = 100_000, nameEncoding, signal } = options;
  checkLimit('maxBytes', maxBytes);
  checkLimit('maxEntries', maxEntries);
  await checkNameEncoding(nameEncoding);
  throwIfAborted(signal);
  const reader = await openZip(zip);
  const entries: ZipEntry[] = [];
  let totalBytes = 0;
  try {
    for await (const entry of reader.getEntriesGenerator()) {
      throwIfAborted(signal);
      const name = await nameOf(entry, nameEncoding);
      if (name === undefined && needsNames) throw unreadableNames(nameEncoding);
      const path = pathOf(entry, name ?? entry.filename);
      const kind = kindOf(entry, name ?? entry.filename);
      if (path === '/' && kind === 'directory') continue;
      if (kind === 'file') checkReadable(entry, path);
      const size = kind === 'file' ? entry.uncompressedSize : 0;
      if ((totalBytes += size) > maxBytes) {
        const message = `The zip unpacks to more than ${maxBytes.toLocaleString('en')} bytes. If you trust it, raise maxBytes.`;
        throw new FsError('TOO_LARGE', { message });
      }
      if (entries.length >= maxEntries) {
        const message = `The zip holds more than ${maxEntries.toLocaleString('en')} entries. If you trust it, raise maxEntries.`;
        throw new FsError('TOO_LARGE', { message });
      }
      const stream = () => streamOf(entry.directory ? [].values() : unpack(entry, path, signal));
      entries.push({ path, kind, size, stream, ...fromExtraField(entry.extraField, path) });
    }
  } catch (error) {
    throw damaged(error);
  }
  if (decodeText(reader.comment) === ARCHIVE_COMMENT) return entries;
  return composeNames(entries.filter(({ path }) => !FINDER_EXTRAS.test(path)));
}
