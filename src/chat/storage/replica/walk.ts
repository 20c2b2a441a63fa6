// Reads a conversation in pieces, so that its length does not matter.
import type { Space } from '../Space.js';
import type { Line } from '../format/line.js';
import type { Conversation } from '../format/conversation.js';
import { FsError } from '../../../base/errors.js';
import type { StoredMessage } from '../../types.js';

const PAGE_SIZE = 200;

export interface Stored {
  line: Line;
  /** Absent for a deleted message. */
  message: StoredMessage | undefined;
}

/** Reads these ids as they are now, unless `start` holds them all. Messages may be edited while an export runs. */
async function readPage(
  { reader }: Space,
  start: Conversation,
  ids: number[],
  isWhole: boolean,
): Promise<Stored[]> {
  const readIn = async (now: Conversation) => {
    if (now.meta.lastId < start.meta.lastId) return undefined;
    const read = async (line: Line) => ({
      line,
      message: line.$deleted ? undefined : await reader.message(now, line),
    });
    return Promise.all((await reader.lines(now, ids)).map(read));
  };
  const page = await (isWhole ? readIn(start) : reader.read(start.folder, readIn));
  if (page) return page;
  const message = 'A conversation was deleted while it was being exported. Export again.';
  throw new FsError('CONFLICT', { path: start.folder, message });
}

/** Every line, deleted messages too, in id order. */
export async function* everyLine(
  space: Space,
  start: Conversation,
  isWhole: boolean,
): AsyncGenerator<Stored> {
  const { lastId } = start.meta;
  for (let done = 0; done < lastId; done += PAGE_SIZE) {
    const length = Math.min(PAGE_SIZE, lastId - done);
    const ids = Array.from({ length }, (_, offset) => done + offset + 1);
    yield* await readPage(space, start, ids, isWhole);
  }
}

/** The active branch as it was at the start, or a timeline in its order. */
export async function* activeBranch(
  space: Space,
  start: Conversation,
  isWhole: boolean,
): AsyncGenerator<StoredMessage> {
  const { reader } = space;
  for (let from: Line | undefined; ;) {
    const walk = { from, towards: 'newer', limit: PAGE_SIZE } as const;
    // A timeline's order is in files that a later change replaces, so it is read as it is now.
    const ids = await (start.meta.order
      ? reader.read(start.folder, (now) => reader.walk(now, walk))
      : reader.walk(start, walk));
    if (ids?.length === 0) return;
    for (const { line, message } of await readPage(space, start, ids ?? [], isWhole)) {
      if (message) yield message;
      if (message ?? !start.meta.order) from = line;
    }
  }
}
