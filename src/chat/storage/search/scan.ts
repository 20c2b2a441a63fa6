// Finds a conversation's likely hits by reading its files as text, newest first.
import { isRecord } from '../../../base/arguments.js';
import type { Pace } from '../../../base/pacer.js';
import type { Space } from '../Space.js';
import { timeOf } from '../format/meta.js';
import { chunkPath, conversationFolder } from '../format/names.js';
import type { Listed } from '../format/summary.js';
import type { Query } from '../../../search/Query.js';
import type { ChatTexts } from './ChatTexts.js';
import { textsOf } from './texts.js';

const MAX_READ_AHEAD = 16;
/** Sorts a title, whose id is 0, before the messages of the same time. */
const MAX_ID = Number.MAX_SAFE_INTEGER;

/** A place in the order of hits. */
export interface Position {
  /** The message's time, but never later than that of the hit before it in its conversation. */
  time: number;
  seq: number;
  convId: string;
  /** 0 stands for the title. */
  id: number;
}

export interface Scan {
  space: Space;
  texts: ChatTexts;
  query: Query;
  pace: Pace;
  after: Position | undefined;
}

type Found = Record<string, unknown> & { id: number };

function parse(json: string): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(json);
    return isRecord(value) ? value : undefined;
  } catch {
    // The caller hands such text to the reader, which tells a torn write from damage.
    return undefined;
  }
}

const isHit = (query: Query, message: object) =>
  textsOf(message).some(({ text }) => query.isIn(text));

const namesFile = (text: string) => text.includes('$body"') || text.includes('$reply"');

/** The slow, sure way, for a chunk that the quick way cannot make sense of. */
async function readMatches({ space, query }: Scan, folder: string, index: number) {
  const messages = await space.reader.read(folder, (conversation) => {
    const { chunkSize, lastId } = conversation.meta;
    const length = Math.min(chunkSize, lastId - index * chunkSize);
    const ids = Array.from({ length }, (_, offset) => index * chunkSize + offset + 1);
    return space.reader.messages(conversation, ids);
  });
  return (messages ?? []).filter((message) => isHit(query, message));
}

/** The chunk's matching messages, oldest first, or `undefined` if it takes the reader to tell. */
async function skimMatches({ texts, query, pace }: Scan, folder: string, text: string) {
  if (!query.mayBeIn(text) && !namesFile(text)) return [];
  const found: Found[] = [];
  for (const json of text.split('\n')) {
    if (!/\S/.test(json) || !(query.mayBeIn(json) || namesFile(json))) continue;
    let line = parse(json);
    if (line?.$deleted) continue;
    const id = line?.id;
    if (!line || typeof id !== 'number' || line.$reply) return undefined;
    if (typeof line.$body === 'string') {
      if (line.$body.includes('/')) return undefined;
      const decode = await texts.read(`${folder}/bodies/${line.$body}`);
      await pace();
      const body = decode();
      if (body !== undefined && !query.mayBeIn(body)) continue;
      if (!(line = parse(body ?? ''))) return undefined;
    }
    if (isHit(query, line)) found.push({ id, ts: line.ts });
  }
  return found;
}

/** A timeline is stored in order of arrival, so all of its hits are found and then sorted by time. */
export async function* scanConversation(
  scan: Scan,
  listed: Listed,
): AsyncGenerator<Position, void> {
  if (!listed.order) return yield* scanLines(scan, listed);
  const hits: Position[] = [];
  for await (const hit of scanLines({ ...scan, after: undefined }, listed)) hits.push(hit);
  const newestFirst = (a: Position, b: Position) =>
    b.time - a.time || (b.id || MAX_ID) - (a.id || MAX_ID);
  const resumes = scan.after?.convId === listed.convId ? scan.after : undefined;
  yield* hits.sort(newestFirst).filter((hit) => !resumes || newestFirst(resumes, hit) < 0);
}

async function* scanLines(scan: Scan, listed: Listed): AsyncGenerator<Position, void> {
  const { space, texts, query, pace, after } = scan;
  const { convId, seq, title, lastId, lastChunkIndex } = listed;
  const folder = conversationFolder(space.root, convId);
  const resumes = after?.convId === convId ? after : undefined;
  let time = resumes?.time ?? timeOf(seq);
  if (!resumes && query.isIn(title)) yield { time, seq, convId, id: 0 };

  const reads: ReturnType<ChatTexts['read']>[] = [];
  // A damaged conversation is listed with no size. Reading it says what is wrong.
  if (listed.bytes < 0) await readMatches(scan, folder, 0);
  let next = lastId ? lastChunkIndex : -1;
  for (let index = next, ahead = 1; index >= 0; index--) {
    if (reads.length <= ahead / 2) {
      for (let count = 0; count < ahead && next >= 0; count++) {
        const reading = texts.read(chunkPath(folder, next--));
        // Its failure is reported when its turn comes, and matters to nobody if that never does.
        reading.catch(() => {});
        reads.push(reading);
      }
      ahead = Math.min(ahead * 2, MAX_READ_AHEAD);
    }
    const decode = await reads.shift();
    await pace();
    const text = decode?.();
    const found: Found[] =
      (text && (await skimMatches(scan, folder, text))) || (await readMatches(scan, folder, index));
    for (const { id, ts } of found.reverse()) {
      if (resumes?.id && id >= resumes.id) continue;
      if (typeof ts === 'number') time = Math.min(listed.order ? timeOf(seq) : time, ts);
      yield { time, seq, convId, id };
    }
  }
}
