// The keys of an encrypted remote. This is loaded only where there is a passphrase.
import { bytesToHex } from '@noble/hashes/utils.js';
import { hasCode } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import { encodeText } from '../../fs/bytes.js';
import type { Bytes } from '../../fs/driver.js';
import {
  checkWebCrypto,
  deriveKeys,
  parseHeader,
  randomBytes,
  seal,
  SEAL_BYTES,
  unseal,
  unwrapKey,
  wrapKey,
} from '../../wrappers/encrypted/index.js';

export interface Key {
  id: string;
  /** The data key in hex, which a remembered connection keeps. */
  secret?: string;
  /** What sealing adds. */
  extraBytes: number;
  seal(bytes: Bytes, context: string): Promise<Bytes>;
  unseal(bytes: Bytes, context: string): Promise<Bytes>;
  blobName(hash: string): Promise<string>;
}

export async function toKey(id: string, dataKey: Bytes): Promise<Key> {
  const { content, nameDigests } = await deriveKeys(dataKey);
  const secret = bytesToHex(dataKey);
  dataKey.fill(0);
  return {
    id,
    secret,
    extraBytes: SEAL_BYTES,
    seal: (bytes, context) => seal(content, bytes, encodeText(context)),
    unseal: (bytes, context) => unseal(content, bytes, encodeText(context)),
    blobName: async (hash) =>
      bytesToHex(
        new Uint8Array(await crypto.subtle.sign('HMAC', nameDigests, encodeText(hash)), 0, 16),
      ),
  };
}

/** A new key, and the text of its file. */
export async function makeKey(passphrase: string): Promise<{ key: Key; text: string }> {
  checkWebCrypto();
  const [id, dataKey] = [randomId(4), randomBytes(32)];
  const text = JSON.stringify(await wrapKey(dataKey, id, passphrase));
  return { key: await toKey(id, dataKey), text };
}

/** `null` if the passphrase does not open the file, and `undefined` if that is not whole yet. */
export async function openKey(id: string, text: string, passphrase: string) {
  checkWebCrypto();
  try {
    return await toKey(id, await unwrapKey(parseHeader(text), passphrase));
  } catch (error) {
    if (!hasCode(error, 'CORRUPT', 'LOCKED')) throw error;
    return error.code === 'LOCKED' ? null : undefined;
  }
}
