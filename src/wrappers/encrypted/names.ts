// Each name of a path is encrypted alone, so that the inner tree has the same shape.
import { encodeText } from '../../fs/bytes.js';
import type { Bytes } from '../../fs/driver.js';
import { FsError, ifFound } from '../../base/errors.js';
import type { Fs } from '../../fs/types.js';
import { fromBase32, toBase32 } from './base32.js';
import { NONCE_BYTES, seal, tampered, unseal, type Keys } from './cipher.js';
import { RecentMap } from '../../base/RecentMap.js';

/** A longer name would not fit a disk once encrypted, so a digest stands in for it. */
const MAX_INLINE_BYTES = 64;
const PADDING_BYTES = 16;
export const LONG_NAMES = '/cubbyfs-names';
const MAX_INNER_LENGTH = 4096;
const CACHED_NAMES = 10_000;

/** Tells the vault's entries from whatever else is in the storage, such as `.DS_Store`. */
export const isVaultName = (name: string): boolean =>
  /^(long-[a-z2-7]{32}|[a-z2-7]{71}|[a-z2-7]{96}|[a-z2-7]{122}|[a-z2-7]{148})$/.test(name);

const isLong = (innerName: string) => innerName.startsWith('long-');
const namesIn = (path: string) => (path === '/' ? [] : path.slice(1).split('/'));

export function createNames(inner: Fs, keys: Keys) {
  const innerNames = new RecentMap<string, string>(CACHED_NAMES);
  const plainNames = new RecentMap<string, string>(CACHED_NAMES);
  const storedLongNames = new RecentMap<string, true>(CACHED_NAMES);

  function remember(name: string, innerName: string) {
    innerNames.set(name, innerName);
    plainNames.set(innerName, name);
  }

  /** No name holds NUL, so zeros can hide its exact length. */
  function pad(name: string): Bytes {
    const bytes = encodeText(name);
    const padded = new Uint8Array(Math.ceil(bytes.length / PADDING_BYTES) * PADDING_BYTES);
    padded.set(bytes);
    return padded;
  }

  async function encryptName(name: string): Promise<string> {
    const padded = pad(name);
    const digest = new Uint8Array(await crypto.subtle.sign('HMAC', keys.nameDigests, padded));
    // A lookup must find the same inner name each time, so the name itself decides its nonce.
    const nonce = digest.slice(0, NONCE_BYTES);
    const innerName =
      padded.length > MAX_INLINE_BYTES
        ? `long-${toBase32(digest.subarray(NONCE_BYTES))}`
        : toBase32(await seal(keys.names, padded, new Uint8Array(), nonce));
    remember(name, innerName);
    return innerName;
  }

  async function decryptName(innerName: string): Promise<string> {
    const long = isLong(innerName);
    const sealed = long
      ? await ifFound(inner.readFile(`${LONG_NAMES}/${innerName}`))
      : fromBase32(innerName);
    if (!sealed) throw tampered();
    const padded = await unseal(keys.names, sealed, encodeText(long ? innerName : ''));
    const name = new TextDecoder('utf-8', { ignoreBOM: true }).decode(padded).replace(/\0+$/, '');
    remember(name, innerName);
    return name;
  }

  const toPlainName = async (name: string) => plainNames.get(name) ?? decryptName(name);
  const toInnerName = async (name: string) => innerNames.get(name) ?? encryptName(name);

  async function toInner(path: string): Promise<string> {
    const innerPath = `/${(await Promise.all(namesIn(path).map(toInnerName))).join('/')}`;
    if (innerPath.length <= MAX_INNER_LENGTH) return innerPath;
    const message = 'The path passes 4,096 characters once encrypted. Use fewer folders.';
    throw new FsError('INVALID_PATH', { path, message });
  }

  return {
    toInner,
    toPlainName,
    /** As `toInner`, for a path that is about to be made: its long names are stored first. */
    async claim(path: string): Promise<string> {
      const innerPath = await toInner(path);
      if (!innerPath.includes('/long-')) return innerPath;
      for (const name of namesIn(path)) {
        const innerName = await toInnerName(name);
        if (!isLong(innerName) || storedLongNames.has(innerName)) continue;
        const data = await seal(keys.names, pad(name), encodeText(innerName));
        await inner.batch([{ op: 'write', path: `${LONG_NAMES}/${innerName}`, data }]);
        storedLongNames.set(innerName, true);
      }
      return innerPath;
    },
    isVaultPath: (innerPath: string) => namesIn(innerPath).every(isVaultName),
    toPlain: async (innerPath: string) =>
      `/${(await Promise.all(namesIn(innerPath).map(toPlainName))).join('/')}`,
    /** The plain path, if no name of it needs decrypting. */
    toPlainNow(innerPath: string): string | undefined {
      const names = namesIn(innerPath).map((name) => plainNames.get(name));
      return names.includes(undefined) ? undefined : `/${names.join('/')}`;
    },
  };
}
