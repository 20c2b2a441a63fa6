// Small JSON files that a wrapper finds again by a path or a URL.
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import { isRecord } from '../base/arguments.js';
import { encodeText } from './bytes.js';
import { FsError, hasCode, ifFound, newerFormat } from '../base/errors.js';
import type { Fs } from './types.js';

/** A name that any disk takes, for any text. Plain-http pages have no WebCrypto to make it. */
export const keyOf = (text: string): string => bytesToHex(sha256(encodeText(text))).slice(0, 32);

/** Ids become paths that are removed recursively, so a stored one is checked first. */
export const isId = (value: unknown): boolean => typeof value === 'string' && /^\w+$/.test(value);

export interface RecordFormat {
  format: number;
  isValid(value: Record<string, unknown>): boolean;
}

/**
 * Reads a record and its version. The version is read first, so a write in between makes a later
 * conditional write fail instead of losing data.
 */
export async function readRecord<T>(fs: Fs, path: string, kind: RecordFormat) {
  const entry = await ifFound(fs.stat(path));
  const value = entry && (await ifFound(fs.readJson(path)));
  if (!entry || value === undefined) return undefined;
  if (isRecord(value) && Number(value.format) > kind.format) throw newerFormat(path);
  if (!isRecord(value) || !kind.isValid(value)) throw new FsError('CORRUPT', { path });
  return { value: value as T, version: entry.version };
}

/** Returns `undefined` for a damaged record. Use it only for data that can be fetched again. */
export function ifSound<T>(reading: Promise<T>): Promise<T | undefined> {
  return reading.catch((error: unknown) => {
    if (hasCode(error, 'CORRUPT')) return undefined;
    throw error;
  });
}
