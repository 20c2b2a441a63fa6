import { checkOptional, invalidArgument } from '../../base/arguments.js';
import {
  decodeText,
  isBlob,
  isBuffer,
  isBytes,
  isStream,
  toBlobParts,
  toBytes,
} from '../../fs/bytes.js';
import { entriesIn } from '../../fs/directories.js';
import { FsError, throwIfAborted, toFsError } from '../../base/errors.js';
import { isWithin, nameOf, normalize, parentOf } from '../../fs/paths.js';
import type { Entry, Fs } from '../../fs/types.js';
import { checkIncomingKey } from '../../wrappers/encrypted/incomingKey.js';
import { HEADER_NAME } from '../../wrappers/encrypted/keyFile.js';
import { whilePlain, type PlainWork } from '../../wrappers/encrypted/plainWork.js';
import { HISTORY_ROOT } from '../../wrappers/versioned/history.js';
import { checkZipArguments, trackProgress, type ZipOptions } from './progress.js';
import { readZip, type ReadZipOptions, type ZipEntry } from './readZip.js';
import { inGroups, targetFor, Unpacker } from './Unpacker.js';
import { ZippedChats } from './ZippedChats.js';

export interface ImportZipOptions extends ReadZipOptions, ZipOptions {
  /** Replace files that exist. By default one is `ALREADY_EXISTS`, and nothing is imported. */
  overwrite?: boolean | undefined;
  /** Leave files that exist, and import the rest. This resumes an import that was cancelled. */
  skipExisting?: boolean | undefined;
}

export interface ImportZipResult {
  /** How many files were written. */
  imported: number;
  /** Paths that were not written: symbolic links, and files that `skipExisting` left. A chat's list is never among them. */
  skipped: string[];
}

type ZipSource = Blob | ArrayBuffer | ArrayBufferView | ReadableStream<Uint8Array>;

/** A zip's directory is at its end, so a stream is gathered first, in Blobs that may go to disk. */
async function toBlob(zip: ZipSource, signal: AbortSignal | undefined): Promise<Blob> {
  if (isBlob(zip)) return zip;
  if (isBytes(zip) || isBuffer(zip)) return new Blob([zip]);
  if (!isStream(zip)) throw invalidArgument('zip', 'a Blob, bytes or a ReadableStream', zip);
  return new Blob(await toBlobParts(zip.pipeThrough(new TransformStream(), { signal })));
}

/** Gives entries their destinations. Of two with one name the later counts, as in `unzip -o`. */
function place(entries: ZipEntry[], root: string) {
  const directories = new Set([root]);
  const files = new Map<string, ZipEntry>();
  const links: string[] = [];
  for (const entry of entries) {
    const path = normalize(`${root}/${entry.path}`);
    if (entry.kind === 'link') links.push(path);
    if (entry.kind === 'file') files.set(path, { ...entry, path });
    let directory = entry.kind === 'directory' ? path : parentOf(path);
    for (; !directories.has(directory); directory = parentOf(directory)) directories.add(directory);
  }
  const path = [...files.keys()].find((each) => directories.has(each));
  if (path === undefined)
    return { directories: [...directories], files: [...files.values()], links };
  const message = 'The zip holds both a file and a folder of this name. Nothing was imported.';
  throw new FsError('CORRUPT', { path, message });
}

async function listExisting(fs: Fs, directories: string[], signal: AbortSignal | undefined) {
  const existing = new Map<string, Entry>();
  for (const path of directories) {
    throwIfAborted(signal);
    for (const entry of await entriesIn(targetFor(fs, path), path)) existing.set(entry.path, entry);
  }
  return existing;
}

const isKeyFile = ({ path }: ZipEntry) => nameOf(path) === HEADER_NAME;

async function unpack(
  fs: Fs,
  entries: ZipEntry[],
  root: string,
  options: ImportZipOptions,
  { signal, check, allowVault }: PlainWork,
): Promise<ImportZipResult> {
  const { overwrite = false, skipExisting = false } = options;
  const { directories, files, links } = place(entries, root);
  const existing = await listExisting(fs, directories, signal);
  for (const file of files) {
    const { path } = file;
    if (existing.get(path)?.kind === 'directory') throw new FsError('NOT_A_FILE', { path });
    if (isKeyFile(file)) await checkIncomingKey(fs, path, decodeText(await toBytes(file.stream())));
  }

  function takes(path: string): boolean {
    if (overwrite || skipExisting) return overwrite;
    const message =
      'It already exists, so nothing was imported. Import to another folder, or pass overwrite or skipExisting.';
    throw new FsError('ALREADY_EXISTS', { path, message });
  }

  const chats = new ZippedChats(fs);
  await chats.find(files);
  const others = files.filter(
    ({ path }) => !chats.paths.has(path) && (!existing.has(path) || takes(path)),
  );
  const wanted = new Set(others.concat(await chats.plan(existing, takes)));
  const unpacker = new Unpacker(fs, { signal, advance: trackProgress([...wanted], options) });
  const write = (file: ZipEntry) =>
    existing.has(file.path) ? unpacker.replace(file) : unpacker.write(file, overwrite);

  await check();
  for (const directory of directories) {
    throwIfAborted(signal);
    if (!existing.has(directory) && !chats.holds(directory))
      await targetFor(fs, directory).mkdir(directory);
  }
  // Versions go first, so that what a file held until now becomes the newest of them.
  const isVersion = ({ path }: ZipEntry) => isWithin(path, HISTORY_ROOT);
  const ordinary = others.filter((file) => !isKeyFile(file));
  await inGroups(ordinary.filter(isVersion), write);
  await inGroups(
    ordinary.filter((file) => !isVersion(file)),
    write,
  );
  await chats.write(unpacker, directories, check);
  await check();
  // A vault's key file is written last, because an app treats the storage as a complete, locked
  // vault as soon as that file exists.
  allowVault();
  for (const file of others.filter(isKeyFile)) await write(file);
  const left = files.filter((file) => !wanted.has(file) && !chats.isOfList(file.path));
  return { imported: wanted.size, skipped: links.concat(left.map(({ path }) => path)) };
}

/**
 * Unpacks a zip into the directory `path`. Names, limits and clashes are all checked before the
 * first write. Each file is then whole or absent, and so is each of a chat's conversations; a failure or a cancel keeps those already done.
 */
export async function importZip(
  fs: Fs,
  zip: ZipSource,
  path = '/',
  options: ImportZipOptions = {},
): Promise<ImportZipResult> {
  const { overwrite = false, skipExisting = false, signal } = options;
  try {
    checkZipArguments(fs, options);
    checkOptional('overwrite', overwrite, 'boolean');
    checkOptional('skipExisting', skipExisting, 'boolean');
    if (overwrite && skipExisting) throw invalidArgument('skipExisting', 'off to overwrite', true);
    const root = normalize(path);
    return await whilePlain(fs, signal, async (plain) => {
      const blob = await toBlob(zip, plain.signal);
      const entries = await readZip(blob, { ...options, signal: plain.signal });
      return unpack(fs, entries, root, options, plain);
    });
  } catch (error) {
    throwIfAborted(signal);
    throw toFsError(error);
  }
}
