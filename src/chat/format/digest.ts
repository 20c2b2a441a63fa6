import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import { encodeText } from '../../fs/bytes.js';

/** 96 bits of the SHA-256 of a value's JSON, in hex. It is stored, so it must never change. */
export const digestOf = (value: unknown): string =>
  bytesToHex(sha256(encodeText(JSON.stringify(value))).subarray(0, 12));
