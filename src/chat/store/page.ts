// The loaded messages of the open conversation: a bounded run of its active branch.
import { sameJson } from '../../base/json.js';
import { tokenOf } from '../storage/read/replyFile.js';
import type { Space } from '../storage/Space.js';
import type { Line } from '../storage/format/line.js';
import type { Conversation } from '../storage/format/conversation.js';
import { alternatives, parentOf, type Tree } from '../storage/format/tree.js';
import { unreadFor } from '../storage/format/unread.js';
import type { Page, PageRequest, Row } from './pageTypes.js';

const MAX_MESSAGES = 300;

export const emptyPage = (convId: string): Page => ({
  convId,
  visit: { startedAt: Date.now() },
  rows: [],
  branches: new Map(),
  hasOlder: false,
  hasNewer: false,
  isLoaded: false,
  exists: false,
  title: '',
  lastId: 0,
  isTimeline: false,
  hasAllHistory: false,
  unread: 0,
});

export const isArriving = ({ line, message }: Row): boolean =>
  !!line.$reply && message.status === 'streaming';

export const isOwnReply = ({ reader }: Space, { line }: Row): boolean =>
  !!line.$reply && reader.replies.own.has(tokenOf(line.$reply));

/**
 * Shows this chat's own replies as far as they have come, with no read. Those that are among the
 * `shown` rows stay as they are there, so that they change only once a frame.
 */
export function withOwnReplies({ reader }: Space, page: Page, shown: Row[] = []): Page {
  const rows = page.rows.map((row) => {
    const reply = row.line.$reply && reader.replies.own.get(tokenOf(row.line.$reply));
    if (!reply) return row;
    const kept = shown.find(({ line }) => line === row.line);
    if (kept) return kept;
    const fields = reply.build();
    const isNewer = Object.entries(fields).some(([name, value]) => row.message[name] !== value);
    return isNewer ? { ...row, message: { ...row.message, ...fields } } : row;
  });
  return { ...page, rows };
}

async function chooseIds(
  { reader }: Space,
  conversation: Conversation,
  { rows, hasNewer }: Page,
  request: PageRequest,
) {
  const { move, pageSize, readingId } = request;
  const max = Math.max(MAX_MESSAGES, pageSize * 2);
  const older = (from: Line | undefined, limit: number, includes = false) =>
    limit > 0 ? reader.walk(conversation, { from, towards: 'older', limit, includes }) : [];
  const newer = (from: Line | undefined, limit: number, includes = false) =>
    reader.walk(conversation, { from, towards: 'newer', limit, includes });
  if (typeof move === 'number' && move <= conversation.meta.lastId) {
    const [middle] = await reader.lines(conversation, [move]);
    const after = await newer(middle, pageSize >> 1);
    return [...(await older(middle, pageSize - after.length, true)), ...after];
  }
  const [first, last] = [rows[0]?.line, rows.at(-1)?.line];
  if (typeof move === 'number' || move === 'latest' || !first) return older(undefined, pageSize);

  const onward = await newer(first, max * 2, true);
  const [lastKept] = await older(last, 1, true);
  const kept = onward.slice(0, onward.indexOf(lastKept ?? 0) + 1);
  if (move === 'older') {
    // Messages that a timeline has gained meanwhile stay in view of a reader who is at its end.
    return [...(await older(first, pageSize)), ...(hasNewer ? kept : onward)].slice(0, max);
  }
  if (move === 'newer') return [...kept, ...(await newer(last, pageSize))].slice(-max);
  let ids = hasNewer ? onward.slice(0, Math.max(rows.length, kept.length)) : onward;
  if (ids.length > max) {
    const reading = readingId === undefined ? -1 : Math.max(ids.indexOf(readingId), 0);
    const start = Math.min(Math.max(reading - pageSize, 0), ids.length - max);
    ids = reading < 0 ? await older(undefined, max) : ids.slice(start, start + max);
  }
  // Deletions, a shorter branch, or a late message in a short timeline leave room before the page.
  const mayFill = kept.length < rows.length || !!conversation.meta.order;
  return mayFill ? [...(await older(first, pageSize - ids.length)), ...ids] : ids;
}

export const loadPageMarks = () => import('./timeline/pageMarks.js');

/** Whether a move that finds the first unread message should show it. */
export const goesToUnread = (page: Page, { move, readingId }: PageRequest): boolean =>
  page.isLoaded
    ? page.firstUnreadId === undefined && move === 'refresh' && readingId === undefined
    : typeof move !== 'number';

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
        (!!conversation.meta.order ||
          (old.message.parentId ?? 0) === parentOf(conversation.meta, line.id));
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
export async function readPage(space: Space, page: Page, given: PageRequest): Promise<Page> {
  const read = await space.reader.read(space.folderOf(page.convId), async (conversation) => {
    const { meta } = conversation;
    const count = unreadFor(meta.unread, space.settings.me?.id);
    const unread =
      count || page.unreadAfter
        ? await (await loadPageMarks()).findUnread(space, conversation, page, given)
        : { firstUnreadId: page.firstUnreadId };
    const move = (goesToUnread(page, given) && unread.firstUnreadId) || given.move;
    const request = { ...given, move };
    const chosen = await chooseIds(space, conversation, page, request);
    const { ids, ...atGaps } = meta.gaps?.length
      ? await (await loadPageMarks()).cutAtGaps(space, conversation, chosen, page, request)
      : { ids: chosen };
    const [rows, [oldestId], [newestId]] = await Promise.all([
      readRows(space, conversation, ids, page.rows),
      space.reader.walk(conversation, { towards: 'newer', limit: 1 }),
      space.reader.walk(conversation, { towards: 'older', limit: 1 }),
    ]);
    return {
      rows,
      branches: meta.order ? page.branches : branchesOf(meta, rows, page.branches),
      hasOlder: ids.length > 0 && ids[0] !== oldestId,
      hasNewer: ids.at(-1) !== newestId,
      isTimeline: !!meta.order,
      hasAllHistory: !!meta.hasAllHistory,
      unread: count,
      ...unread,
      ...atGaps,
      exists: true,
      title: meta.title,
      lastId: meta.lastId,
    };
  });
  const isTimeline = !!space.settings.order;
  return { ...emptyPage(page.convId), isTimeline, ...read, visit: page.visit, isLoaded: true };
}
