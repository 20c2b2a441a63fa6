import { bytesToHex, hexToBytes } from '@noble/hashes/utils.js';
import { concat, decodeText, encodeText } from '../../fs/bytes.js';
import type { Bytes } from '../../fs/driver.js';
import { FsError } from '../../base/errors.js';

export const NONCE_BYTES = 12;
/** What `seal` adds: the nonce and the tag. */
export const SEAL_BYTES = 28;

export interface Keys {
  content: CryptoKey;
  names: CryptoKey;
  nameDigests: CryptoKey;
}

export function checkWebCrypto(): void {
  if ((globalThis as { crypto?: Partial<Crypto> }).crypto?.subtle) return;
  const message = 'Encryption needs WebCrypto. Serve the page over https, or from localhost.';
  throw new FsError('UNSUPPORTED', { message });
}

export const randomBytes = (size: number): Bytes => crypto.getRandomValues(new Uint8Array(size));

export function tampered(cause?: unknown): FsError {
  const message = 'The encrypted data was damaged or altered. Restore it from a backup.';
  return new FsError('CORRUPT', { message, cause });
}

/** Returns the ciphertext and its tag. `context` is not stored, but is needed to decrypt. */
async function encrypt(key: CryptoKey, iv: Bytes, plain: Bytes, context: Bytes) {
  const algorithm = { name: 'AES-GCM', iv, additionalData: context };
  return new Uint8Array(await crypto.subtle.encrypt(algorithm, key, plain));
}

/**
 * Returns the nonce, the ciphertext and the tag. The nonce is random, so tabs need not coordinate.
 */
export async function seal(
  key: CryptoKey,
  plain: Bytes,
  context: Bytes,
  nonce = randomBytes(NONCE_BYTES),
): Promise<Bytes> {
  return concat([nonce, await encrypt(key, nonce, plain, context)]);
}

export async function unseal(key: CryptoKey, sealed: Bytes, context: Bytes): Promise<Bytes> {
  const iv = sealed.subarray(0, NONCE_BYTES);
  const algorithm = { name: 'AES-GCM', iv, additionalData: context };
  try {
    return new Uint8Array(
      await crypto.subtle.decrypt(algorithm, key, sealed.subarray(NONCE_BYTES)),
    );
  } catch (cause) {
    throw tampered(cause);
  }
}

/** Keeps a record that lies outside the vault from passing for a part of one of its files. */
const recordContext = () => encodeText('cubbyfs local record');

export const sealText = async (key: CryptoKey, text: string): Promise<string> =>
  bytesToHex(await seal(key, encodeText(text), recordContext()));

export const unsealText = async (key: CryptoKey, hex: string): Promise<string> =>
  decodeText(await unseal(key, new Uint8Array(hexToBytes(hex)), recordContext()));

/** One key for each use. None can be exported. */
export async function deriveKeys(dataKey: Bytes): Promise<Keys> {
  const root = await crypto.subtle.importKey('raw', dataKey, 'HKDF', false, ['deriveKey']);
  const derive = (
    use: string,
    algorithm: AesKeyGenParams | HmacKeyGenParams,
    usages: KeyUsage[],
  ) => {
    const info = encodeText(`cubbyfs ${use}`);
    const hkdf = { name: 'HKDF', hash: 'SHA-256', salt: new Uint8Array(), info };
    return crypto.subtle.deriveKey(hkdf, root, algorithm, false, usages);
  };
  const aes = { name: 'AES-GCM', length: 256 };
  const hmac = { name: 'HMAC', hash: 'SHA-256', length: 256 };
  return {
    content: await derive('content', aes, ['encrypt', 'decrypt']),
    names: await derive('names', aes, ['encrypt', 'decrypt']),
    nameDigests: await derive('name digests', hmac, ['sign']),
  };
}
