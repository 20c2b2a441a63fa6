import { checkFunction } from '../../base/arguments.js';
import { chunksOf, encodeText, streamOf, toStream } from '../../fs/bytes.js';
import type { ByteStream } from '../../fs/driver.js';
import { FsError, ifFound, throwIfAborted, toFsError } from '../../base/errors.js';
import { retryConflicts } from '../../base/locks.js';
import { childOf, normalize } from '../../fs/paths.js';
import type { Entry, Fs } from '../../fs/types.js';
import { HEADER_PATH, vaultAppeared } from '../../wrappers/encrypted/keyFile.js';
import { findWrapper } from '../../wrappers/stack.js';
import { isSyncNote } from '../../wrappers/syncFiles.js';
import { ARCHIVE_COMMENT, toExtraField } from './attributes.js';
import { chooseEntries } from './leftOut.js';
import { loadZipLibrary } from './library.js';
import { pipeFrom } from './pipe.js';
import { checkZipArguments, trackProgress, type ZipOptions } from './progress.js';

export interface ExportZipOptions extends ZipOptions {
  /**
   * Gets the paths of the plain files that lie beside a vault, which the zip then goes without.
   * Without it, an export of such a vault or of its storage is `CONFLICT`, and names them.
   */
  onLeftOut?: ((paths: string[]) => void) | undefined;
}

const MAX_DIRECT_BYTES = 4 << 20;
/** Deflating these takes long and saves nothing. */
const COMPRESSED = /^(video\/|image\/(jpeg|png|gif|webp|avif)$|application\/(g?zip)$)/;

/** The size goes in the zip before the content, so both must be of one version. */
async function open(fs: Fs, { path, size }: Entry) {
  if (size <= MAX_DIRECT_BYTES) {
    const bytes = await fs.readFile(path);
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

async function writeZip(fs: Fs, root: string, options: ExportZipOptions, sink: WritableStream) {
  const { signal } = options;
  const hasKeyFile = () => !findWrapper(fs, 'vault') && fs.exists(HEADER_PATH);
  const hadKeyFile = await hasKeyFile();
  const top = await fs.stat(root);
  const found = top.kind === 'file' ? [top] : [];
  if (top.kind === 'directory') {
    for await (const entry of fs.walk(root)) {
      throwIfAborted(signal, root);
      if (!isSyncNote(entry.path)) found.push(entry);
    }
  }
  const entries = await chooseEntries(fs, root, found, options.onLeftOut);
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
  for (const entry of entries) {
    const { path } = entry;
    throwIfAborted(signal, path);
    const name = entry === top ? entry.name : path.slice(childOf(root, '').length);
    const lastModDate = new Date(entry.modifiedAt || Date.now());
    if (entry.kind === 'directory') {
      await writer.add(`${name}/`, undefined, { directory: true, lastModDate });
      continue;
    }
    // A file that was removed since the listing is left out.
    const file = await ifFound(open(fs, entry));
    if (!file) continue;
    await writer.add(name, streamOf(counted(path, file.body)), {
      lastModDate,
      // Without a size every entry would need zip64, which some tools cannot read.
      uncompressedSize: file.size,
      centralExtraField: toExtraField(entry),
      ...(COMPRESSED.test(entry.type) && { level: 0 }),
    });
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
