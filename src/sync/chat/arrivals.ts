// Chooses the messages that the next change to a conversation can take, and fetches their files.
import type { Snapshot } from '../../chat/storage/replica/index.js';
import { hasCode } from '../../base/errors.js';
import { digestOf } from '../../base/digest.js';
import type { Attachment } from '../../chat/types.js';
import { GONE_WITH_ALL, staleFields, winnerOf, type Item } from '../engine/items.js';
import { dropValues, wholeMessage } from './messages.js';
import type { Visit } from './notes.js';

/** For one change, so that none holds the page for long. */
const MAX_BATCH = 400;

export interface Arrival {
  item: Item;
  /** A message that the chat lacks, which has no fields if it is deleted. Without it, the stored one is changed. */
  line?: { key?: string; $attachments?: Attachment[] };
}

/** The nearest item at or above `uid` that is, or will be, a line. `null` if that has not arrived. */
export function nearestKept({ ledger }: Visit, uid: string | undefined): Item | undefined | null {
  for (let steps = ledger.items.size; uid && steps >= 0; steps--) {
    const item = ledger.items.get(uid);
    if (!item?.[GONE_WITH_ALL] || item.id) return item ?? null;
    uid = item.fixed?.parent;
  }
  return undefined;
}

/** Gives the item's attachments, and fetches those that are not `here`. It is `undefined` if one has not reached the remote yet. */
export async function fetchAttachments(
  { replica, convId, round }: Visit,
  item: Item,
  here: Attachment[] = [],
) {
  const stored: Attachment[] = [];
  const wanted = [];
  const unmatched = [...here];
  for (const [index, content] of (item.fixed?.attachments ?? []).entries()) {
    const at = unmatched.findIndex(
      ({ name, size }) => name === content.name && size === content.size,
    );
    const [own] = at < 0 ? [] : unmatched.splice(at, 1);
    if (own ?? (await round.blobs.has(content))) wanted.push({ index, content, own });
    else if (round.stopsWaiting) item.isGivenUp = true;
    else return undefined;
  }
  try {
    for (const { index, content, own } of wanted) {
      const { name, type, size } = content;
      // The name is the same on each attempt, so that one which was cut short leaves no stray file.
      const id = digestOf([item.uid, index]);
      const path =
        own?.path ??
        (await replica.storeAttachment(convId, id, name, await round.blobs.download(content)));
      stored.push(own ?? { name, type, size, path });
    }
  } catch (error) {
    if (!hasCode(error, 'NOT_FOUND', 'CORRUPT', 'QUOTA_EXCEEDED')) throw error;
    if (error.code !== 'NOT_FOUND') round.problems.push(error);
    return undefined;
  }
  return [...stored, ...unmatched];
}

async function lineFor(visit: Visit, item: Item): Promise<Arrival['line']> {
  if (item.gone) return {};
  const message = wholeMessage(item);
  const { key, attachments } = item.fixed ?? {};
  if (!message) return undefined;
  const $attachments = attachments && (await fetchAttachments(visit, item));
  if (attachments && !$attachments) return void (visit.ledger.head.isWaiting = true);
  return {
    ...message,
    ...(key !== undefined && { key }),
    ...($attachments?.length ? { $attachments } : {}),
  };
}

/** Gives the items that can be applied, parents first, in batches. Apply each before asking for the next. */
export async function* arrivalsOf(visit: Visit, current: () => Snapshot | undefined) {
  const { ledger } = visit;
  const openIds = ledger.head.local.openIds ?? [];
  const decided = new Map<Item, boolean>();
  const batch: Arrival[] = [];
  const timeOf = (item: Item) => Number(winnerOf(item, 'ts')?.hash ?? 0);
  // Stored lines go first, so that a key is free before a new message takes it.
  const waiting = [...ledger.unapplied]
    .filter(({ uid }) => uid)
    .sort((a, b) => (a.id ?? 1e15) - (b.id ?? 1e15) || timeOf(a) - timeOf(b))
    .reverse();
  const climbing = new Set<Item>();
  for (let item = waiting.pop(); item; item = waiting.pop()) {
    if (decided.has(item)) continue;
    const parent = item.id ? undefined : nearestKept(visit, item.fixed?.parent);
    if (parent && !parent.id && !decided.has(parent) && !climbing.has(item)) {
      climbing.add(item);
      waiting.push(item, parent);
      continue;
    }
    const isStored = !!item.id && !!current()?.isLive(item.id);
    let arrival: Arrival | undefined;
    if (
      isStored ? !item.gone && !staleFields(item).length : item.id ? item.gone : item[GONE_WITH_ALL]
    ) {
      dropValues(item);
      ledger.settle(item);
    } else if (isStored && !item.gone && openIds.includes(item.id ?? 0))
      ledger.head.isWaiting = true;
    else if (isStored) arrival = { item };
    else if (parent === undefined || (parent && (parent.id ?? decided.get(parent)))) {
      const line = await lineFor(visit, item);
      arrival = line && { item, line };
    }
    decided.set(item, !!arrival);
    if (arrival && batch.push(arrival) === MAX_BATCH) yield batch.splice(0);
  }
  yield batch;
}
