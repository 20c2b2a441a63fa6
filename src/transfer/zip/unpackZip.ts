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
import { hasSameContent } from '../../fs/content.js';
import { isWithin, nameOf, normalize, parentOf } from '../../fs/paths.js';
import type { Entry, Fs } from '../../fs/types.js';
import { checkIncomingKey, whilePlain, type PlainWork } from '../../wrappers/encrypted/index.js';
import { HEADER_NAME, HISTORY_ROOT, isSyncNote, SYNC_ROOT } from '../../base/layout.js';
import { cannotMergeEncrypted, isSame, placeForCopy } from './clashes.js';
import { checkZipArguments, trackProgress, type ZipOptions } from './progress.js';
import { readZip, type ReadZipOptions, type ZipEntry } from './readZip.js';
import { smallFirst, targetFor, Unpacker } from './Unpacker.js';
import { ZippedChats, type MergeConversation } from './ZippedChats.js';

export interface ImportZipOptions extends ReadZipOptions, ZipOptions {
  /** Replace files and conversations that exist. By default none is replaced. */
  overwrite?: boolean | undefined;
  /** Leave files and conversations that exist as they are, with no copy and no merge. */
  skipExisting?: boolean | undefined;
}

export interface ImportZipResult {
  /** How many files were written, without their earlier versions. A conversation that gained messages by a merge counts as one. */
  imported: number;
  /** Paths that were not written: symbolic links, and files that were left as they are. A chat's list and earlier versions are never among them. */
  skipped: string[];
  /** The conflict copies that were made, each beside a file that differs. Absent if there are none. */
  copies?: string[];
}

export type ZipSource = Blob | ArrayBuffer | ArrayBufferView | ReadableStream<Uint8Array>;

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
    // Sync's notes tell what one device had at one time. Anywhere else, they would mislead it.
    if (isSyncNote(path)) continue;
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
  merge: MergeConversation,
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

  const mode = overwrite ? 'overwrite' : skipExisting ? 'skip' : 'merge';
  const chats = new ZippedChats(fs, mode, merge);
  await chats.find(files);
  const isEncrypted = files.some(isKeyFile);
  // The library's own files, such as old versions and drafts, mean nothing under another name.
  const mayHaveCopy = (path: string) => !path.includes('/.cubby') && !chats.isInSpace(path);
  const isSynced = overwrite && (await fs.exists(`${SYNC_ROOT}/files`));
  const zipped = new Set(files.map(({ path }) => path));
  const others: ZipEntry[] = [];
  const copies: string[] = [];
  /** By path, where a file goes before it is replaced. */
  const asides = new Map<string, string>();
  for (const file of files) {
    throwIfAborted(signal);
    const { path } = file;
    const old = existing.get(path);
    if (chats.paths.has(path)) continue;
    if (!old || overwrite) others.push(file);
    if (!old || skipExisting || (overwrite && !isSynced) || (await isSame(fs, file, old))) continue;
    if (isEncrypted && !overwrite) throw cannotMergeEncrypted();
    if (!mayHaveCopy(path)) continue;
    // Sync would carry a replacement to every device, so there the newer text is kept beside it.
    const name = await placeForCopy(fs, path, zipped, (copy) =>
      overwrite ? hasSameContent([fs, old], [fs, copy], signal) : isSame(fs, file, copy),
    );
    if (!name) continue;
    copies.push(name);
    if (overwrite) asides.set(path, name);
    else others.push({ ...file, path: name });
  }
  const wanted = new Set(others.concat(await chats.plan(existing)));
  const unpacker = new Unpacker(fs, { signal, advance: trackProgress([...wanted], options) });
  const write = (file: ZipEntry) =>
    existing.has(file.path) ? unpacker.replace(file) : unpacker.write(file, overwrite);

  await check();
  for (const [path, aside] of asides) await fs.copy(path, aside);
  for (const directory of directories) {
    throwIfAborted(signal);
    if (!existing.has(directory) && !chats.holds(directory))
      await targetFor(fs, directory).mkdir(directory);
  }
  // Versions go first, so that what a file held until now becomes the newest of them.
  const isVersion = ({ path }: ZipEntry) => isWithin(path, HISTORY_ROOT);
  const ordinary = others.filter((file) => !isKeyFile(file));
  await smallFirst(ordinary.filter(isVersion), write);
  await smallFirst(
    ordinary.filter((file) => !isVersion(file)),
    write,
  );
  const merged = await chats.write(unpacker, directories, check);
  await check();
  // A vault's key file is written last, because an app treats the storage as a complete, locked
  // vault as soon as that file exists.
  allowVault();
  for (const file of others.filter(isKeyFile)) await write(file);
  const left = files.filter((file) => !wanted.has(file) && chats.isReported(file.path));
  return {
    imported: [...wanted].filter((file) => !isVersion(file)).length + merged,
    skipped: links.concat(left.filter((file) => !isVersion(file)).map(({ path }) => path)),
    ...(copies.length > 0 && { copies }),
  };
}

/** Does the work of `importZip`, which gives it the means to merge conversations. */
export async function unpackZip(
  fs: Fs,
  zip: ZipSource,
  path: string,
  options: ImportZipOptions,
  merge: MergeConversation,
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
      return unpack(fs, entries, root, options, merge, plain);
    });
  } catch (error) {
    throwIfAborted(signal);
    throw toFsError(error);
  }
}
