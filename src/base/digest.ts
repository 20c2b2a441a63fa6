import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import { isRecord } from './arguments.js';

const SHORT_LENGTH = 1024;

let encoder: TextEncoder | undefined;
let buffer: Uint8Array | undefined;

/** Sync hashes each message several times, and a new buffer costs more than a short text's hash. */
function encodeBriefly(text: string): Uint8Array {
  if (text.length > SHORT_LENGTH) return new TextEncoder().encode(text);
  // A code unit takes at most three bytes.
  buffer ??= new Uint8Array(SHORT_LENGTH * 3);
  return buffer.subarray(0, (encoder ??= new TextEncoder()).encodeInto(text, buffer).written);
}

/** 96 bits of the SHA-256 of a value's JSON, in hex. It is stored, so it must never change. */
export const digestOf = (value: unknown): string =>
  bytesToHex(sha256(encodeBriefly(JSON.stringify(value) ?? '')).slice(0, 12));

/** The order of an object's keys, which tools change, must not change its digest. */
export function sorted(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(sorted);
  if (!isRecord(value)) return value;
  const keys = Object.keys(value).sort();
  return Object.fromEntries(keys.map((key) => [key, sorted(value[key])]));
}
