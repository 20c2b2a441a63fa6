// RFC 4648 base32 in lower case, unpadded. One case keeps names apart on a case-blind disk.
import { fromBase32 as decode, toBase32 as encode } from '@exodus/bytes/base32.js';
import type { Bytes } from '../../fs/driver.js';
import { tampered } from './cipher.js';

export const toBase32 = (bytes: Uint8Array): string => encode(bytes).toLowerCase();

export function fromBase32(text: string): Bytes {
  try {
    return new Uint8Array(decode(text));
  } catch (cause) {
    throw tampered(cause);
  }
}
