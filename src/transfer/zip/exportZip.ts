import { checkFunction } from '../../base/arguments.js';
import { chunksOf, encodeText, streamOf, toStream } from '../../fs/bytes.js';
import type { ByteStream } from '../../fs/driver.js';
import { FsError, ifFound, throwIfAborted, toFsError, vaultAppeared } from '../../base/errors.js';
import { retryConflicts } from '../../base/locks.js';
import { childOf, normalize } from '../../fs/paths.js';
import type { Entry, Fs } from '../../fs/types.js';
import { conversationOf, HEADER_PATH, metaPath, spaceOfList } from '../../base/layout.js';
import { findWrapper } from '../../fs/stack.js';
import { ARCHIVE_COMMENT, toExtraField } from './attributes.js';
import { chooseEntries } from './leftOut.js';
import { loadZipLibrary } from './library.js';
import { pipeFrom } from './pipe.js';
import { checkZipArguments, trackProgress, type ZipOptions } from './progress.js';
import { listAll, snapshotOf, type Listed } from './snapshot.js';

export interface ExportZipOptions extends ZipOptions {
  /**
   * Gets the paths of the plain files that lie beside a vault, which the zip then goes without.
   * Without it, an export of such a vault or of its storage is `CONFLICT`, and names them.
   */
  onLeftOut?: ((paths: string[]) => void) | undefined;
}

const MAX_DIRECT_BYTES = 4 << 20;
/** An export catches up with files that are moved meanwhile, but not for ever. */
const MAX_LISTINGS = 4;
/** Deflating these takes long and saves nothing. */
const COMPRESSED = /^(video\/|image\/(jpeg|png|gif|webp|avif)$|application\/(g?zip)$)/;

/** The size goes in the zip before the content, so both must be of one version. */
async function open(fs: Fs, { entry: { path, size }, bytes: known }: Listed) {
  if (known || size <= MAX_DIRECT_BYTES) {
    const bytes = known ?? (await fs.readFile(path));
    return { size: bytes.length, body: toStream(bytes) };
  }
  return retryConflicts(async () => {
    const entry = await fs.stat(path);
    const body = await fs.readStream(path);
    if ((await fs.stat(path)).version === entry.version) return { size: entry.size, body };
    await body.cancel();
    throw new FsError('CONFLICT', { path });
  });
}

/** The entries in each conversation, by its folder. */
function conversationsIn(entries: Entry[]): Map<string, Entry[]> {
  const groups = new Map<string, Entry[]>();
  for (const entry of entries) {
    const folder = conversationOf(entry.path);
    if (folder && folder !== entry.path && !groups.get(folder)?.push(entry))
      groups.set(folder, [entry]);
  }
  return new Map(
    [...groups].filter(([folder, own]) => own.some(({ path }) => path === metaPath(folder))),
  );
}

async function writeZip(fs: Fs, root: string, options: ExportZipOptions, sink: WritableStream) {
  const { signal } = options;
  const hasKeyFile = () => !findWrapper(fs, 'vault') && fs.exists(HEADER_PATH);
  const hadKeyFile = await hasKeyFile();
  const top = await fs.stat(root);
  const list = async (onLeftOut: ExportZipOptions['onLeftOut']) => {
    const found =
      top.kind === 'file' ? [top] : await listAll(fs, root, () => throwIfAborted(signal, root));
    // A chat's list goes first. One that is newer than its conversations would report them as damaged.
    const rankOf = ({ path }: Entry) => Number(spaceOfList(path) === undefined);
    return (await chooseEntries(fs, root, found, onLeftOut)).sort((a, b) => rankOf(a) - rankOf(b));
  };
  let entries = await list(options.onLeftOut);
  const advance = trackProgress(entries, options);
  async function* counted(path: string, body: ByteStream) {
    advance(path, 0);
    for await (const chunk of chunksOf(body)) {
      throwIfAborted(signal, path);
      yield chunk;
      advance(path, chunk.length);
    }
  }

  const { ZipWriter } = await loadZipLibrary();
  const writer = new ZipWriter(sink, { useWebWorkers: false });
  const added = new Set<string>();
  let hasMissed = false;
  async function add(listed: Listed) {
    const { entry } = listed;
    const { path } = entry;
    throwIfAborted(signal, path);
    if (added.has(path)) return;
    const name = entry === top ? entry.name : path.slice(childOf(root, '').length);
    const lastModDate = new Date(entry.modifiedAt || Date.now());
    if (entry.kind === 'directory') {
      await writer.add(`${name}/`, undefined, { directory: true, lastModDate });
      return void added.add(path);
    }
    const file = await ifFound(open(fs, listed));
    if (!file) return void (hasMissed = true);
    added.add(path);
    await writer.add(name, streamOf(counted(path, file.body)), {
      lastModDate,
      // Without a size every entry would need zip64, which some tools cannot read.
      uncompressedSize: file.size,
      centralExtraField: toExtraField(entry),
      ...(COMPRESSED.test(entry.type) && { level: 0 }),
    });
  }

  const taken = new Set<string | undefined>();
  for (let listings = 1; ; listings++) {
    const chats = conversationsIn(entries);
    for (const entry of entries) {
      const inside = chats.get(entry.path);
      if (taken.has(conversationOf(entry.path))) continue;
      await add({ entry });
      if (!inside) continue;
      taken.add(entry.path);
      for (const each of await snapshotOf(fs, entry.path, inside)) await add(each);
    }
    // A file that has gone since it was listed may have been moved, and must be found again.
    if (!hasMissed || listings === MAX_LISTINGS || (!hadKeyFile && (await hasKeyFile()))) break;
    hasMissed = false;
    entries = await list(options.onLeftOut && (() => {}));
  }
  // Files that were moved into a new vault meanwhile would be missing.
  if (!hadKeyFile && (await hasKeyFile())) throw vaultAppeared();
  await writer.close(encodeText(ARCHIVE_COMMENT));
}

/**
 * A zip of all that is in the directory `path`, or of one file. It is made as it is read, and
 * cancelling the stream stops the work. A failure errors the stream with an `FsError`.
 */
export function exportZip(
  fs: Fs,
  path = '/',
  options: ExportZipOptions = {},
): ReadableStream<Uint8Array<ArrayBuffer>> {
  async function* chunks() {
    try {
      checkZipArguments(fs, options);
      if (options.onLeftOut !== undefined) checkFunction('onLeftOut', options.onLeftOut);
      for await (const chunk of pipeFrom((sink) => writeZip(fs, normalize(path), options, sink))) {
        throwIfAborted(options.signal);
        yield chunk;
      }
    } catch (error) {
      throw toFsError(error);
    }
  }
  return streamOf(chunks());
}
