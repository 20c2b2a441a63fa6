import { sha256 } from '@noble/hashes/sha2.js';
import { encodeText } from '../../fs/bytes.js';

/** 96 bits of the SHA-256 of a value's JSON, in hex. It is stored, so it must never change. */
export const digestOf = (value: unknown): string =>
  Array.from(sha256(encodeText(JSON.stringify(value))).subarray(0, 12), (byte) =>
    byte.toString(16).padStart(2, '0'),
  ).join('');
