import { isRecord } from '../../base/arguments.js';
import { concat, encodeText } from '../../fs/bytes.js';
import type { Fs, Operation } from '../../fs/types.js';
import type { Attachment, Message } from '../types.js';
import { corrupt, joinLines, readVersioned, splitLines, type Lines } from './files.js';
import { chunkPath, tornPath } from './names.js';

/** One chunk file. Line `n` holds the message with id `index * chunkSize + n + 1`. */
export interface Chunk extends Lines {
  index: number;
  path: string;
  /** `null` if the file does not exist yet. */
  version: string | null;
  size: number;
}

/** A message as it is stored. */
export interface Line {
  id: number;
  parentId?: number | null;
  key?: string;
  /** The conversation's `seq` after the change that ended with this line. */
  $seq?: number;
  /** That change's time, where `$seq` does not give it. */
  $at?: number;
  $deleted?: true;
  /** The file in `bodies/` that holds a large message's other fields. */
  $body?: string;
  /** The file in `replies/` that holds the text of a reply that has not ended. */
  $reply?: string;
  /** Here each `path` is a name in `files/`. */
  $attachments?: Attachment[] | undefined;
  [field: string]: Message[string];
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

/** A stored name must not lead out of its folder, whoever wrote the file. */
const isName = (name: unknown) => typeof name === 'string' && /^\w[\w.-]*$/.test(name);

export const isPart = (part: unknown): boolean => isRecord(part) && typeof part.type === 'string';

export function isValid(line: Record<string, unknown>, id: number): boolean {
  const { parentId = null, $body, $reply, $attachments = [], content = '', parts = [] } = line;
  const { role = '', ts = 0 } = line;
  return (
    line.id === id &&
    typeof role === 'string' &&
    Number.isFinite(ts) &&
    typeof content === 'string' &&
    Array.isArray(parts) &&
    parts.every(isPart) &&
    (parentId === null ||
      (Number.isInteger(parentId) && Number(parentId) > 0 && Number(parentId) < id)) &&
    ($body === undefined || isName($body)) &&
    ($reply === undefined || isName($reply)) &&
    Array.isArray($attachments) &&
    $attachments.every((each) => isRecord(each) && isName(each.path))
  );
}

export function parseLine(chunk: Chunk, chunkSize: number, id: number): Line {
  let line: unknown;
  try {
    line = JSON.parse(chunk.lines[(id - 1) % chunkSize] ?? '');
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

/** For each write that edits or deletes a message, that message's old line. */
export const replacedLines = /* @__PURE__ */ new WeakMap<Operation, string>();

export function rewriteChunk(folder: string, chunk: Chunk, lines: string[]): ChunkWrite {
  const { path, version, torn } = chunk;
  const data = encodeText(joinLines(lines));
  const write: Operation = { op: 'write', path, data, ifVersion: version };
  const replaced = chunk.lines.find((line, at) => line !== lines[at]);
  if (replaced) replacedLines.set(write, replaced);
  const operations: Operation[] = [write];
  if (torn) {
    const aside = tornPath(folder, chunk.index, chunk.lines.length);
    operations.unshift({ op: 'append', path: aside, data: concat([torn, encodeText('\n')]) });
  }
  const next = { ...chunk, lines, size: data.length, torn: undefined, isAppendable: true };
  return { operations, next };
}

export function extendChunk(folder: string, chunk: Chunk, added: string[]): ChunkWrite {
  const lines = chunk.lines.concat(added);
  if (!chunk.isAppendable) return rewriteChunk(folder, chunk, lines);
  const data = encodeText(joinLines(added));
  return {
    operations: [{ op: 'append', path: chunk.path, data, ifVersion: chunk.version }],
    next: { ...chunk, lines, size: chunk.size + data.length },
  };
}
