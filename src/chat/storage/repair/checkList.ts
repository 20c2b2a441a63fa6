import { decodeText } from '../../../fs/bytes.js';
import { hasCode } from '../../../base/errors.js';
import { sameJson } from '../../../base/json.js';
import { ListIndex, refTo } from '../list/ListIndex.js';
import type { Space } from '../Space.js';
import { readVersioned } from '../format/files.js';
import { listFolder } from '../format/names.js';
import type { Listed } from '../format/summary.js';

export interface StoredList {
  list: ListIndex;
  records: Map<string, Listed>;
  isSound: boolean;
}

/** What the single-file `useChat` leaves in the place of the list. */
const REBUILD_MARK = /^\{"format":1,"seq":\d+\}\s*$/;

/** The list as it is stored. Unlike `ConversationList`, this never rebuilds it. */
export async function readStoredList({ fs, root }: Space): Promise<StoredList> {
  const list = new ListIndex(fs, listFolder(root));
  const stored = { list, records: new Map<string, Listed>(), isSound: true };
  const take = (records: Iterable<Listed>) => {
    for (const record of records) {
      if (stored.records.has(record.convId)) stored.isSound = false;
      stored.records.set(record.convId, record);
    }
  };
  try {
    const file = await readVersioned(fs, list.path);
    if (!file || REBUILD_MARK.test(decodeText(file.bytes))) return stored;
    list.version = file.version;
    list.parse(file.bytes);
    take(list.top.values());
    for (const page of list.pages) {
      const records = await list.readPage(page);
      if (!sameJson(page, refTo(page[0], records))) stored.isSound = false;
      take(records);
    }
  } catch (error) {
    if (!hasCode(error, 'CORRUPT')) throw error;
    stored.isSound = false;
  }
  return stored;
}

/** Readers build a list that is absent, and settle the record of a change or reply under way. */
export function isListedAs(
  { list, records }: StoredList,
  convId: string,
  actual: Listed | undefined,
): boolean {
  const record = records.get(convId);
  if (list.version === null || list.pending.has(convId)) return true;
  return (actual && record?.bytes === 0) || sameJson(record, actual);
}
