import {
  checkInteger,
  checkOptional,
  checkString,
  invalidArgument,
} from '../../../base/arguments.js';
import { throwIfAborted } from '../../../base/errors.js';
import { newestFirst } from '../list/ListIndex.js';
import { checkSize } from '../format/messageInput.js';
import { createPacer } from '../../../base/pacer.js';
import type { Space } from '../Space.js';
import { versionOf } from '../format/files.js';
import { timeOf } from '../format/meta.js';
import { listLogPath } from '../format/names.js';
import { toListed, type Listed } from '../format/summary.js';
import type { SearchHit, SearchOptions, StoredFields } from '../../types.js';
import { Query } from '../../../search/Query.js';
import { ChatTexts } from './ChatTexts.js';
import { scanConversation, type Position, type Scan } from './scan.js';
import { textsOf } from './texts.js';

/** Reads that are issued together share a transaction, so conversations are opened in groups. */
const MAX_GROUP = 64;

const compare = (a: Position, b: Position) => b.time - a.time || newestFirst(a, b);
const toCursor = ({ time, seq, id, convId }: Position) => `${time}:${seq}:${id}:${convId}`;

function fromCursor(cursor: string): Position {
  const [, time, seq, id, convId] = /^([-+.\de]+):(\d+):(\d+):(.*)$/s.exec(cursor) ?? [];
  if (convId === undefined) throw invalidArgument('after', "a hit's cursor", cursor);
  return { time: Number(time), seq: Number(seq), id: Number(id), convId };
}

/** Merges the conversations' hits, opening each only once it could hold the next. */
async function* inOrder(scan: Scan, conversations: Listed[]): AsyncGenerator<Position, void> {
  const { after } = scan;
  const open: { head: Position; rest: AsyncGenerator<Position> }[] = [];
  async function advance(rest: AsyncGenerator<Position>) {
    for (let next = await rest.next(); !next.done; next = await rest.next()) {
      const head = next.value;
      if (!after || head.convId === after.convId || compare(after, head) < 0) {
        return void open.push({ head, rest });
      }
    }
  }
  for (let size = 2; ;) {
    const best = open.sort((a, b) => compare(b.head, a.head)).at(-1);
    const [unopened] = conversations;
    if (unopened && (!best || timeOf(unopened.seq) >= best.head.time)) {
      const group = conversations.splice(0, (size = Math.min(size * 2, MAX_GROUP)));
      await Promise.all(group.map((listed) => advance(scanConversation(scan, listed))));
    } else if (best) {
      yield best.head;
      open.pop();
      await advance(best.rest);
    } else return;
  }
}

/** Reads the messages as they are now, so that nothing deleted during the scan is given. */
async function confirm(
  { space, query, pace }: Scan,
  positions: Position[],
): Promise<SearchHit<StoredFields>[]> {
  const byConversation = new Map(positions.map(({ convId }) => [convId, [] as Position[]]));
  for (const position of positions) byConversation.get(position.convId)?.push(position);
  const hits = new Map<Position, SearchHit<StoredFields> | undefined>();
  const confirmIn = ([convId, own]: [string, Position[]]) =>
    space.reader.read(space.folderOf(convId), async (conversation) => {
      const { title, lastId } = conversation.meta;
      const ids = own.map(({ id }) => id).filter((id) => id && id <= lastId);
      const messages = await space.reader.messages(conversation, ids);
      const byId = new Map(messages.map((message) => [message.id, message]));
      const found: [Position, SearchHit<StoredFields>][] = [];
      for (const position of own) {
        await pace();
        const message = byId.get(position.id) ?? null;
        const cursor = toCursor(position);
        for (const { text, ...where } of textsOf(
          position.id ? (message ?? {}) : { content: title },
        )) {
          const excerpt = typeof text === 'string' && query.excerpt(text);
          if (!excerpt) continue;
          found.push([position, { convId, title, message, ...where, ...excerpt, cursor }]);
          break;
        }
      }
      return found;
    });
  for (const found of await Promise.all(Array.from(byConversation, confirmIn))) {
    for (const [position, hit] of found ?? []) hits.set(position, hit);
  }
  return positions.flatMap((position) => hits.get(position) ?? []);
}

async function conversationsToSearch(space: Space, convId: string | undefined) {
  if (convId === undefined) return space.list.everything();
  const folder = space.folderOf(convId);
  return (await space.reader.read(folder, async (now) => [toListed(now, undefined)])) ?? [];
}

export async function search(
  space: Space,
  options: SearchOptions,
): Promise<SearchHit<StoredFields>[]> {
  const { convId, limit = 20, signal } = options;
  checkString('query', options.query);
  checkSize('The query', options.query, 4 << 10);
  checkOptional('convId', convId, 'string');
  checkOptional('after', options.after, 'string');
  checkInteger('limit', limit, 1);
  throwIfAborted(signal);
  const after = options.after === undefined ? undefined : fromCursor(options.after);
  const query = new Query(options.query, options.match ?? 'words');
  if (query.isBlank) return [];

  const conversations = await conversationsToSearch(space, convId);
  const texts = new ChatTexts(space.fs, await versionOf(space.fs, listLogPath(space.root)));
  const scan = { space, texts, query, pace: createPacer(signal), after };
  const source = inOrder(scan, conversations);
  let hits: SearchHit<StoredFields>[] = [];
  for (let isDone = false; !isDone && hits.length < limit;) {
    const positions: Position[] = [];
    while (!isDone && hits.length + positions.length < limit) {
      const next = await source.next();
      if (next.done) isDone = true;
      else positions.push(next.value);
    }
    hits = hits.concat(await confirm(scan, positions));
  }
  throwIfAborted(signal);
  return hits;
}
