// The loaded messages of the open conversation: a bounded run of its active branch.
import { sameJson } from '../../base/json.js';
import { tokenOf } from '../reply/replyFile.js';
import type { Space } from '../Space.js';
import type { Line } from '../format/chunks.js';
import type { Conversation } from '../format/conversation.js';
import { alternatives, pageOf, parentOf, tipOf, type Tree } from '../format/tree.js';
import type { Message } from '../types.js';

const MAX_MESSAGES = 300;

/** How to move the page. `refresh` keeps it where it is, and a number centres it on that id. */
export type Move = 'latest' | 'older' | 'newer' | 'refresh' | number;

interface Row {
  line: Line;
  message: Message;
}

export interface Page {
  convId: string;
  /** The same object from the opening of a conversation until another is opened. */
  visit: object;
  rows: Row[];
  branches: ReadonlyMap<number, readonly number[]>;
  hasOlder: boolean;
  hasNewer: boolean;
  isLoaded: boolean;
  exists: boolean;
  title: string;
  lastId: number;
}

export const emptyPage = (convId: string): Page => ({
  convId,
  visit: {},
  rows: [],
  branches: new Map(),
  hasOlder: false,
  hasNewer: false,
  isLoaded: false,
  exists: false,
  title: '',
  lastId: 0,
});

export const isArriving = ({ line, message }: Row): boolean =>
  !!line.$reply && message.status === 'streaming';

export const isOwnReply = ({ reader }: Space, { line }: Row): boolean =>
  !!line.$reply && reader.replies.own.has(tokenOf(line.$reply));

/** Shows this chat's own replies as far as they have come, with no read. */
export function withOwnReplies({ reader }: Space, page: Page): Page {
  const rows = page.rows.map((row) => {
    const fields = row.line.$reply && reader.replies.own.get(tokenOf(row.line.$reply))?.build();
    const isNewer =
      fields && Object.entries(fields).some(([name, value]) => row.message[name] !== value);
    return isNewer ? { ...row, message: { ...row.message, ...fields } } : row;
  });
  return { ...page, rows };
}

export interface PageRequest {
  move: Move;
  pageSize: number;
  /** The message being read, which new ones must not push out. `undefined` at the end. */
  readingId: number | undefined;
}

function chooseIds(
  tree: Tree,
  { rows, hasNewer }: Page,
  { move, pageSize, readingId }: PageRequest,
): number[] {
  const max = Math.max(MAX_MESSAGES, pageSize * 2);
  const upTo = (beforeId: number | undefined, limit: number) => pageOf(tree, { beforeId, limit });
  const after = (afterId: number, limit: number, beforeId?: number) =>
    pageOf(tree, { afterId, beforeId, limit });
  if (typeof move === 'number') {
    const newer = after(move, pageSize >> 1);
    return [...upTo(move, pageSize - newer.length), ...newer];
  }
  const first = rows[0]?.line.id;
  const last = rows.at(-1)?.line.id ?? 0;
  if (move === 'latest' || first === undefined) return upTo(undefined, pageSize);

  const kept = after(first - 1, max, last);
  if (move === 'older') return [...upTo(first - 1, pageSize), ...kept].slice(0, max);
  if (move === 'newer') return [...kept, ...after(last, pageSize)].slice(-max);
  let ids = after(first - 1, hasNewer ? rows.length : max * 2);
  if (ids.length > max) {
    const reading = ids.findIndex((id) => id >= (readingId ?? Infinity));
    const start = Math.min(Math.max(reading - pageSize, 0), ids.length - max);
    ids = reading < 0 ? upTo(undefined, max) : ids.slice(start, start + max);
  }
  // Deletions, or a switch to a shorter branch, may have left little of the page.
  return ids.length < pageSize && kept.length < rows.length
    ? [...upTo(first - 1, pageSize - ids.length), ...ids]
    : ids;
}

/** A message that has not changed keeps its identity, so its row does not render again. */
async function readRows(space: Space, conversation: Conversation, ids: number[], oldRows: Row[]) {
  const oldById = new Map(oldRows.map((row) => [row.line.id, row]));
  const lines = await space.reader.lines(conversation, ids);
  const rows = lines
    .filter((line) => !line.$deleted)
    .map(async (line): Promise<Row> => {
      const old = oldById.get(line.id);
      const isSame =
        old &&
        sameJson(old.line, line) &&
        (old.message.parentId ?? 0) === parentOf(conversation.meta, line.id);
      if (isSame && (!line.$reply || isOwnReply(space, old))) return old;
      const message = await space.reader.message(conversation, line);
      return { line, message: old && sameJson(old.message, message) ? old.message : message };
    });
  return Promise.all(rows);
}

function branchesOf(tree: Tree, rows: Row[], old: Page['branches']): Page['branches'] {
  const byParent = alternatives(tree);
  const branches = new Map<number, readonly number[]>();
  for (const { message } of rows) {
    const [known, siblings] = [old.get(message.id), byParent.get(message.parentId ?? 0)];
    if (siblings) branches.set(message.id, known && sameJson(known, siblings) ? known : siblings);
  }
  return sameJson([...branches], [...old]) ? old : branches;
}

/** Reads what `page` is after a move. */
export async function readPage(space: Space, page: Page, request: PageRequest): Promise<Page> {
  const read = await space.reader.read(space.folderOf(page.convId), async (conversation) => {
    const { meta } = conversation;
    const ids = chooseIds(meta, page, request);
    const rows = await readRows(space, conversation, ids, page.rows);
    return {
      rows,
      branches: branchesOf(meta, rows, page.branches),
      hasOlder: parentOf(meta, ids[0] ?? 1) !== 0,
      hasNewer: (ids.at(-1) ?? 0) !== tipOf(meta),
      exists: true,
      title: meta.title,
      lastId: meta.lastId,
    };
  });
  return { ...emptyPage(page.convId), ...read, visit: page.visit, isLoaded: true };
}
