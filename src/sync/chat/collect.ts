// Makes the records of a conversation's unsent items, with the values that the chat holds.
import type { Snapshot } from '../../chat/storage/replica/index.js';
import type { StoredMessage } from '../../chat/types.js';
import { allVersions, toRecord, type Item, type ItemRecord } from '../engine/items.js';
import type { Segment } from '../engine/Remote.js';
import { hashOf, type Version } from '../engine/versions.js';
import { fieldsOf } from './messages.js';
import type { Visit } from './notes.js';
import { asOthersSeeIt } from './arrivingReply.js';

const MAX_LINES = 200;

/** Reads the items' messages, a few lines at a time, and a large body only when its turn comes. */
export async function* withMessages(
  conversation: Snapshot | undefined,
  items: Item[],
): AsyncGenerator<[Item, StoredMessage | undefined]> {
  items.sort((a, b) => (a.id ?? 0) - (b.id ?? 0));
  for (let start = 0; start < items.length; start += MAX_LINES) {
    const group = items.slice(start, start + MAX_LINES);
    const ids = group.flatMap(({ id = 0 }) =>
      id && id <= (conversation?.details.lastId ?? 0) ? id : [],
    );
    const lines = (await conversation?.messages(ids)) ?? [];
    const byId = new Map(lines.map((line) => [line.id, line]));
    for (const item of group) {
      const line = byId.get(item.id ?? 0);
      const message = line && !line.isDeleted ? await line.read() : undefined;
      const isArriving = line?.isUnfinished && message?.status === 'streaming';
      yield [item, isArriving ? await asOthersSeeIt(line, message) : message];
    }
  }
}

export async function uploadAttachments(
  { replica, round }: Visit,
  item: Item,
  message: StoredMessage | undefined,
) {
  for (const content of item.fixed?.attachments ?? []) {
    const { name, size } = content;
    for (const file of message?.$attachments ?? [])
      if (
        file.name === name &&
        file.size === size &&
        (await round.blobs.upload(content, replica.fs, file.path))
      )
        break;
  }
}

/** Gives `false` if a message has changed since it was scanned, and so has to wait for the next round. */
export async function collect(
  visit: Visit,
  conversation: Snapshot | undefined,
  take: (segment: Segment) => Promise<void>,
): Promise<boolean> {
  const { ledger } = visit;
  const { doc, local } = ledger.head;
  const details = ledger.item('');
  // The details go with every upload, since a device that deleted the conversation has dropped them.
  let records: ItemRecord[] = [toRecord(details, allVersions(details))];
  let isWhole = true;
  let length = 0;
  if (!ledger.unsent.has(details)) visit.round.result.pushed--;
  const items = [...ledger.unsent].filter(({ uid }) => uid);
  for await (const [item, message] of withMessages(conversation, items)) {
    const fields = message && fieldsOf(message);
    const all = allVersions(item);
    const versions = all.flatMap(([field, version]): [string, Version][] => {
      if (version.value !== undefined || !version.hash) return [[field, version]];
      const value = fields?.get(field);
      return hashOf(field, value) === version.hash ? [[field, { ...version, value }]] : [];
    });
    if (versions.length < all.length && !item.gone) {
      isWhole = false;
      // An approval goes out at once, and the rest of its reply follows when that has ended.
      if (message?.status !== 'streaming' || !versions.some(([field]) => field === 'content'))
        continue;
    }
    await uploadAttachments(visit, item, message);
    records.push(toRecord(item, versions));
    length += item.version ? Infinity : 1;
    if (length < MAX_LINES) continue;
    await take({ doc, about: local.about, records });
    [records, length] = [[], 0];
  }
  await take({ doc, about: local.about, records });
  return isWhole;
}
