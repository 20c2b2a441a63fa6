// The bytes so far: one growing file where appends are cheap, and then a file for each piece.
import { inPlace } from '../../drivers/opfs/inPlace.js';
import { chunksOf, streamOf } from '../../fs/bytes.js';
import { entriesIn } from '../../fs/directories.js';
import type { Bytes } from '../../fs/driver.js';
import { FsError, ifFound } from '../../base/errors.js';
import { nameOf } from '../../fs/paths.js';
import type { Entry, Fs } from '../../fs/types.js';
import { directoryOf, type Remote, type DownloadState } from '../../fs/downloadFiles/state.js';

export interface PartialFile {
  readonly size: number;
  /** Whether finishing copies the bytes, and so needs room for them twice. */
  readonly needsCopy: boolean;
  add(bytes: Bytes): Promise<void>;
  /** Puts the whole file under its final name, in one step. */
  finish(signal: AbortSignal): Promise<Entry>;
}

export async function openPartial(
  fs: Fs,
  state: DownloadState,
  remote: Remote,
): Promise<PartialFile> {
  const directory = `${directoryOf(state)}/${remote.id}`;
  // The partial file already has its final name, in another directory, since a vault encrypts a
  // file again when its name changes.
  const headPath = `${directory}/head/${nameOf(state.path)}`;
  const piecePath = (offset: number) => `${directory}/pieces/${offset}`;
  const { type } = remote;

  let head = await ifFound(fs.stat(headPath));
  let size = head?.size ?? 0;
  const pieces: string[] = [];
  const stored = await entriesIn(fs, `${directory}/pieces`);
  const sizes = new Map(stored.map((piece) => [piece.path, piece.size]));
  for (let next; (next = sizes.get(piecePath(size))); size += next) pieces.push(piecePath(size));

  const canAppend = () => fs.capabilities.cheapAppend && !inPlace.isUnusable && !pieces.length;

  async function* joined() {
    let joinedBytes = 0;
    for (const path of head ? [headPath, ...pieces] : pieces) {
      for await (const chunk of chunksOf(await fs.readStream(path))) {
        joinedBytes += chunk.length;
        yield chunk;
      }
    }
    if (joinedBytes !== size) throw new FsError('CONFLICT', { path: state.path });
  }

  return {
    get size() {
      return size;
    },
    get needsCopy() {
      return !canAppend();
    },
    // Every write is conditional, so a tab that has lost the download's lock cannot add a piece
    // twice.
    async add(bytes) {
      if (!canAppend()) {
        await fs.writeFile(piecePath(size), bytes, { ifVersion: null });
        pieces.push(piecePath(size));
      } else if (head) head = await fs.appendFile(headPath, bytes, { ifVersion: head.version });
      else head = await fs.writeFile(headPath, bytes, { type, ifVersion: null });
      size += bytes.length;
    },
    async finish(signal) {
      if (!head || pieces.length) {
        return fs.writeFile(state.path, streamOf(joined()), { type, signal });
      }
      await fs.rename(headPath, state.path, { overwrite: true });
      return fs.stat(state.path);
    },
  };
}
