import { isRecord } from '../../../base/arguments.js';
import { concat, encodeText } from '../../../fs/bytes.js';
import type { Fs, Operation } from '../../../fs/types.js';
import { corrupt, joinLines, readVersioned, splitLines, type Lines } from './files.js';
import { isValid, type Line } from './line.js';
import { chunkPath, tornPath } from './names.js';

/** One chunk file. Line `n` holds the message with id `index * chunkSize + n + 1`. */
export interface Chunk extends Lines {
  index: number;
  path: string;
  /** `null` if the file does not exist yet. */
  version: string | null;
  size: number;
}

export const emptyChunk = (folder: string, index: number): Chunk => ({
  index,
  path: chunkPath(folder, index),
  version: null,
  size: 0,
  lines: [],
  isAppendable: false,
});

export async function readChunk(fs: Fs, folder: string, index: number): Promise<Chunk> {
  const empty = emptyChunk(folder, index);
  const file = await readVersioned(fs, empty.path);
  if (!file) return empty;
  const { version, bytes } = file;
  return { ...empty, version, size: bytes.length, ...splitLines(bytes, empty.path) };
}

export function parseLine(chunk: Chunk, chunkSize: number, id: number): Line {
  let line: unknown;
  try {
    line = JSON.parse(chunk.lines.at((id - 1) % chunkSize) ?? '');
  } catch (cause) {
    throw corrupt(chunk.path, `The line of message ${id} is not JSON`, cause);
  }
  if (isRecord(line) && isValid(line, id)) return line as Line;
  throw corrupt(chunk.path, `The line in the place of message ${id} is not that message`);
}

export interface ChunkWrite {
  /** The last one writes the chunk. */
  operations: Operation[];
  /** Its `version` is still the old one. */
  next: Chunk;
}

export function rewriteChunk(folder: string, chunk: Chunk, lines: string[]): ChunkWrite {
  const { path, version, torn } = chunk;
  const data = encodeText(joinLines(lines));
  const operations: Operation[] = [{ op: 'write', path, data, ifVersion: version }];
  if (torn) {
    const aside = tornPath(folder, chunk.index, chunk.lines.length);
    operations.unshift({ op: 'append', path: aside, data: concat([torn, encodeText('\n')]) });
  }
  const next = { ...chunk, lines, size: data.length, torn: undefined, isAppendable: true };
  return { operations, next };
}

/** `writesWhole` writes the file anew even if the lines could be appended. */
export function extendChunk(
  folder: string,
  chunk: Chunk,
  added: string[],
  writesWhole: boolean,
): ChunkWrite {
  const lines = [...chunk.lines, ...added];
  if (writesWhole || !chunk.isAppendable) return rewriteChunk(folder, chunk, lines);
  const data = encodeText(joinLines(added));
  return {
    operations: [{ op: 'append', path: chunk.path, data, ifVersion: chunk.version }],
    next: { ...chunk, lines, size: chunk.size + data.length },
  };
}
