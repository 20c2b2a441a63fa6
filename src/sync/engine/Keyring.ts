// The remote's format files, and the keys that they hold.
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import { FsError, hasCode, ifFound, newerFormat } from '../../base/errors.js';
import { decodeText } from '../../fs/bytes.js';
import type { Bytes } from '../../fs/driver.js';
import type { Entry } from '../../fs/types.js';
import type { RemoteFiles } from './RemoteFiles.js';
import type { Key } from './sealing.js';

export const REMOTE_FORMAT = 2;
const PLAIN = 'plain';
const FORMAT_FILE = /^format-(\d+)-(plain|[\da-f]{8})\.json$/;

/** 128 bits of the SHA-256, in hex. Plain-http pages have no WebCrypto. */
export async function hashBytes(bytes: Bytes): Promise<string> {
  const { subtle } = crypto as Partial<Crypto>;
  const digest = subtle ? new Uint8Array(await subtle.digest('SHA-256', bytes)) : sha256(bytes);
  return bytesToHex(digest.subarray(0, 16));
}

const same = <T>(value: T) => Promise.resolve(value);
const NO_KEY: Key = { id: PLAIN, extraBytes: 0, seal: same, unseal: same, blobName: same };

const locked = (message: string) => new FsError('LOCKED', { message });
export const wrongPassphrase = (): FsError =>
  locked('Wrong passphrase for this remote. Use the same one on every device.');

/** A write makes its own folders, so one that finds nothing has lost the remote itself. */
function explainMissing(cause: unknown): never {
  if (!hasCode(cause, 'NOT_FOUND')) throw cause;
  const message =
    'The remote is missing. Check that its folder is still there and its drive is connected.';
  throw new FsError('NOT_FOUND', { message, cause });
}

export class Keyring {
  /** The keys that the remote has now and that the passphrase opens. The first one is written with. */
  keys: Key[] = [];
  /** By id. `null` is a key that the passphrase does not open. */
  readonly opened = new Map<string, Key | null>();
  private readonly files: RemoteFiles;
  private readonly passphrase: string | undefined;

  constructor(files: RemoteFiles, passphrase: string | undefined) {
    this.files = files;
    this.passphrase = passphrase;
  }

  /**
   * Opens the remote, or sets it up. `used` are the ids that its packs name. `copies` holds this
   * device's copies of the key files, and gains those that are new.
   */
  async open(listing: Entry[], used: string[], copies: Record<string, string>): Promise<void> {
    const { files, passphrase } = this;
    const pathOf = (id: string) => `/packs/format-${REMOTE_FORMAT}-${id}.json`;
    const sizes = new Map<string, number>();
    /** The files of version 1. Each is copied to today's name, which stops release 0.2.0 from syncing. */
    const older = new Map<string, string>();
    for (const { name, path, size } of listing) {
      const [, format, id] = FORMAT_FILE.exec(name) ?? [];
      if (Number(format) > REMOTE_FORMAT) throw newerFormat(path);
      if (id && Number(format) < REMOTE_FORMAT) older.set(id, path);
      else if (id) sizes.set(id, size);
    }
    const ids = [...new Set([...sizes.keys(), ...older.keys(), ...used])].sort();
    if (passphrase === undefined) {
      if (ids.some((id) => id !== PLAIN))
        throw locked('The remote is encrypted. Give its passphrase.');
      if (!sizes.size)
        await files.write(pathOf(PLAIN), `{"format":${REMOTE_FORMAT}}`).catch(explainMissing);
      this.keys = [NO_KEY];
      return;
    }
    const { makeKey, openKey } = await import('./sealing.js');
    if (ids.includes(PLAIN)) {
      const message =
        'The remote is not encrypted. Leave out the passphrase, or sync to an empty remote.';
      throw new FsError('INVALID_ARGUMENT', { message });
    }
    for (const id of ids) {
      const copy = copies[id];
      if (copy && (sizes.get(id) ?? 0) < copy.length)
        await files.write(pathOf(id), copy).catch(explainMissing);
      if (copy && this.opened.has(id)) continue;
      const text =
        copy ?? (await ifFound(files.read(older.get(id) ?? pathOf(id), 0).then(decodeText)));
      const key = this.opened.has(id)
        ? this.opened.get(id)
        : text
          ? await openKey(id, text, passphrase)
          : undefined;
      if (key === undefined || !text) continue;
      this.opened.set(id, key);
      copies[id] = text;
      if (key && !copy && !sizes.has(id)) await files.write(pathOf(id), text);
    }
    this.keys = ids.flatMap((id) => this.opened.get(id) ?? []);
    if (this.keys.length) return;
    if (ids.some((id) => this.opened.has(id))) throw wrongPassphrase();
    if (used.length) {
      const message =
        'The remote’s key file is missing or has not arrived yet. Sync another device, then retry.';
      throw new FsError('NOT_FOUND', { path: pathOf(used[0] as string), message });
    }
    const { key, text } = await makeKey(passphrase);
    await files.write(pathOf(key.id), text).catch(explainMissing);
    copies[key.id] = text;
    this.keys = [key];
    this.opened.set(key.id, key);
  }
}

/** Whether the remote with this listing of `/packs` is encrypted, or `null` if it is not set up yet. */
export function isEncryptedRemote(listing: Entry[]): boolean | null {
  const ids = listing.flatMap(({ name }) => FORMAT_FILE.exec(name)?.[2] ?? []);
  return ids.length ? ids.some((id) => id !== PLAIN) : null;
}
