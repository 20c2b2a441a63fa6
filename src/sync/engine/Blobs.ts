// The content of files and attachments. It travels in pieces that are named after their bytes, so
// memory holds one piece, an upload goes on where it stopped, and equal pieces are sent once.
import { FsError, hasCode, ifFound, throwIfAborted } from '../../base/errors.js';
import { streamOf } from '../../fs/bytes.js';
import type { Bytes, ByteStream } from '../../fs/driver.js';
import type { Fs } from '../../fs/types.js';
import { Bundles } from './Bundles.js';
import type { Content } from './items.js';
import { hashBytes } from './Keyring.js';
import type { LocalState } from './LocalState.js';
import type { Remote, Series } from './Remote.js';
import type { Key } from './sealing.js';

const PIECE_BYTES = 4 << 20;
const MAX_BUNDLED_BYTES = 256 << 10;

const readPiece = (fs: Fs, path: string, index: number) =>
  fs.readFile(path, { start: index * PIECE_BYTES, end: (index + 1) * PIECE_BYTES });

const sizeOfPiece = ({ size }: Content, index: number) =>
  Math.min(size - index * PIECE_BYTES, PIECE_BYTES);

/** One round's access to the remote's blobs. */
export class Blobs {
  readonly bundles: Bundles;
  readonly folder: string;
  private readonly remote: Remote;
  private readonly signal: AbortSignal | undefined;
  private listing: Promise<Map<string, number>> | undefined;

  constructor(remote: Remote, series: Series, local: LocalState, signal: AbortSignal | undefined) {
    this.folder = `/blobs/${series}`;
    this.bundles = new Bundles(remote.files, this.folder, local);
    this.remote = remote;
    this.signal = signal;
  }

  /** Opens the bundles, and gives the size of each blob that is a file of its own, by name. */
  list(): Promise<Map<string, number>> {
    return (this.listing ??= this.remote.files.list(this.folder).then(async (entries) => {
      await this.bundles.open(entries);
      const blobs = entries.filter(({ name }) => /^[\da-f]{32}$/.test(name));
      return new Map(blobs.map(({ name, size }) => [name, size]));
    }));
  }

  /** The names that a piece may have: one for each key. */
  namesOf(hash: string): Promise<string[]> {
    return Promise.all(this.remote.keyring.keys.map((key) => key.blobName(hash)));
  }

  /** Hashes a local file. */
  async describe(fs: Fs, path: string, onPiece?: (bytes: Bytes) => void): Promise<Content> {
    const content: Content = { blobs: [], size: 0 };
    while (content.size === content.blobs.length * PIECE_BYTES) {
      throwIfAborted(this.signal);
      const bytes = await readPiece(fs, path, content.blobs.length);
      if (!bytes.length) break;
      content.blobs.push(await hashBytes(bytes));
      content.size += bytes.length;
      onPiece?.(bytes);
    }
    return content;
  }

  /** Whether every piece has arrived whole. */
  async has(content: Content): Promise<boolean> {
    for (const [index, hash] of content.blobs.entries())
      if (!(await this.find(hash, sizeOfPiece(content, index)))) return false;
    return true;
  }

  /**
   * Uploads the pieces that the remote lacks. A small file waits in `bundles` for others. Gives
   * `false` if the file no longer holds them.
   */
  async upload(content: Content, fs: Fs, path: string): Promise<boolean> {
    const key = this.remote.keyring.keys[0] as Key;
    for (const [index, hash] of content.blobs.entries()) {
      throwIfAborted(this.signal);
      if (await this.find(hash, sizeOfPiece(content, index))) continue;
      const bytes = await readPiece(fs, path, index).catch((error: unknown) => {
        if (!hasCode(error, 'NOT_FOUND', 'NOT_A_FILE', 'NOT_A_DIRECTORY')) throw error;
      });
      if (!bytes || (await hashBytes(bytes)) !== hash) return false;
      const [name, sealed] = [await key.blobName(hash), await key.seal(bytes, hash)];
      if (content.size <= MAX_BUNDLED_BYTES) await this.bundles.add(name, sealed);
      else {
        await this.remote.files.write(`${this.folder}/${name}`, sealed);
        (await this.list()).set(name, sealed.length);
      }
    }
    return true;
  }

  /** The content, checked piece by piece. A piece that has gone is `NOT_FOUND`. */
  async download(content: Content): Promise<Bytes | ByteStream> {
    const fetchPiece = (index: number) => this.fetchPiece(content, index);
    if (content.blobs.length < 2) return content.size ? fetchPiece(0) : new Uint8Array();
    return streamOf(
      (async function* () {
        for (const index of content.blobs.keys()) yield await fetchPiece(index);
      })(),
    );
  }

  /** The bytes of a piece whose size is not known, if the remote still has it. */
  async readIfKept(hash: string): Promise<Bytes | undefined> {
    const found = await this.find(hash, 0);
    const stored = found && (await ifFound(found.read()));
    return stored && this.check(found.key, stored, hash);
  }

  private async find(hash: string, size: number) {
    const sizes = await this.list();
    for (const key of this.remote.keyring.keys) {
      const name = await key.blobName(hash);
      const [bundled, storedSize = -1] = [this.bundles.find(name), sizes.get(name)];
      if (bundled) return { key, ...bundled };
      const path = `${this.folder}/${name}`;
      if (storedSize >= size + key.extraBytes)
        return { key, path, read: () => this.remote.files.read(path, storedSize) };
    }
    return undefined;
  }

  private async check(key: Key, stored: Bytes, hash: string): Promise<Bytes | undefined> {
    const bytes = await key.unseal(stored, hash).catch(() => undefined);
    return bytes && (await hashBytes(bytes)) === hash ? bytes : undefined;
  }

  private async fetchPiece(content: Content, index: number): Promise<Bytes> {
    throwIfAborted(this.signal);
    const hash = content.blobs[index] as string;
    const found = await this.find(hash, sizeOfPiece(content, index));
    if (!found) throw new FsError('NOT_FOUND');
    const bytes = await this.check(found.key, await found.read(), hash);
    if (bytes) return bytes;
    const message =
      'This file on the remote was damaged or altered, and was not applied. Delete it there, and a device that has its content uploads that again.';
    throw new FsError('CORRUPT', { path: found.path, message });
  }
}
