// Reading the chat's files, which an editor may have saved again.
import type { Bytes } from '../../../fs/driver.js';
import { FsError, ifFound } from '../../../base/errors.js';
import type { Fs } from '../../../fs/types.js';

/** The version of every chat file. docs/reference/formats.md describes them. */
export const FORMAT = 1;
/** The version of a timeline's `meta.json`. Release 0.1.0 would show its messages in the wrong order. */
export const TIMELINE_FORMAT = 2;
/** The version while a timeline has a gap between messages, which release 0.2.0 would not show. */
export const GAPS_FORMAT = 3;

export const corrupt = (path: string, what: string, cause?: unknown): FsError =>
  new FsError('CORRUPT', {
    path,
    cause,
    message: `${what}. Call the chat's repair(), mend the file, or restore a backup.`,
  });

/** `null` for a missing file, as `ifVersion` has it. */
export const versionOf = async (fs: Fs, path: string): Promise<string | null> =>
  (await ifFound(fs.stat(path)))?.version ?? null;

/** A file's bytes, with a version that is no newer than they are, so that it can guard a write. */
export async function readVersioned(fs: Fs, path: string) {
  const looking = ifFound(fs.stat(path));
  // Transactional storage answers in call order, so both calls can share a round trip.
  if (!fs.capabilities.atomicBatch && !(await looking)) return undefined;
  const [entry, bytes] = await Promise.all([looking, ifFound(fs.readFile(path))]);
  return entry && bytes && { version: entry.version, bytes };
}

export const isLineEnd = (byte: number): boolean => byte === 0x0a || byte === 0x0d;

export const encodingOf = ({ 0: first, 1: second }: Bytes): string => {
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  return first === 0xfe && second === 0xff ? 'utf-16be' : 'utf-8';
};

const decoders: Record<string, TextDecoder> = {};

/** Refuses bytes that are not text, which would otherwise be saved back as U+FFFD. */
export function decodeStrictly(bytes: Bytes, path: string): string {
  const encoding = encodingOf(bytes);
  try {
    return (decoders[encoding] ??= new TextDecoder(encoding, { fatal: true })).decode(bytes);
  } catch (cause) {
    // The next file must not start from this one's half-read character.
    delete decoders[encoding];
    throw corrupt(path, 'The file is not UTF-8 text', cause);
  }
}

export interface Lines {
  /** Without blank lines, and not yet parsed. */
  lines: string[];
  /** A last line that is both unterminated and unparsable: a write that was cut short. */
  torn?: Bytes | undefined;
  /** Whether UTF-8 lines can be appended to the file as it is. */
  isAppendable: boolean;
}

export function splitLines(bytes: Bytes, path: string): Lines {
  const split = (part: Bytes) =>
    decodeStrictly(part, path)
      .replaceAll('\r', '\n')
      .split('\n')
      .filter((line) => line[0] === '{' || /\S/.test(line));
  if (encodingOf(bytes) !== 'utf-8') return { lines: split(bytes), isAppendable: false };
  const end = bytes.findLastIndex(isLineEnd) + 1;
  const lines = split(bytes.subarray(0, end));
  if (end === bytes.length) return { lines, isAppendable: true };
  const rest = bytes.slice(end);
  try {
    const last = split(rest);
    for (const line of last) JSON.parse(line);
    return { lines: [...lines, ...last], isAppendable: false };
  } catch {
    return { lines, torn: rest, isAppendable: false };
  }
}

export const joinLines = (lines: readonly string[]): string =>
  lines.length ? `${lines.join('\n')}\n` : '';
