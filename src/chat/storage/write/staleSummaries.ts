// A summary never outlives a message that it covers. Every edit passes through here, whether it
// comes from a user, an import or sync.
import { sameJson } from '../../../base/json.js';
import { removal } from '../../../fs/directories.js';
import { coveredCount, isCurrent, wordsOf } from '../../../models/message/coverage.js';
import { filesOf, type Line } from '../format/line.js';
import { chunkIndexOf } from '../format/meta.js';
import { isActive, pageOf } from '../format/tree.js';
import { readBody, toMessage } from '../read/Reader.js';
import type { StoredMessage } from '../../types.js';
import type { OrderEdit } from './order.js';

/** What these functions need of an `EditBuilder`. */
interface SummaryEdit extends OrderEdit {
  replaced: ReadonlyMap<number, { old: Line; line: Line; message: StoredMessage | undefined }>;
  hasErasedSummary: boolean;
  replace(old: Line, line: Line, message: StoredMessage | undefined): void;
}

/** The messages as they will be once the edit is stored. */
async function afterEdit(edit: SummaryEdit, ids: number[]): Promise<StoredMessage[]> {
  const { space, before, next, appended, replaced } = edit;
  const { lastId } = before.meta;
  const stored = await space.reader.messages(
    before,
    ids.filter((id) => id <= lastId && !replaced.has(id)),
  );
  const byId = new Map(stored.map((message) => [message.id, message]));
  return ids.flatMap((id) => {
    const added = appended[id - lastId - 1];
    return (
      (added ? toMessage(next, { ...added }) : (replaced.get(id)?.message ?? byId.get(id))) ?? []
    );
  });
}

async function eraseSummary(edit: SummaryEdit, line: Line): Promise<void> {
  const { space, before, replaced } = edit;
  if (line.id <= before.meta.lastId && !replaced.has(line.id)) {
    const whole = await readBody(space.fs, before.folder, line);
    edit.replace(line, { ...whole, $body: undefined }, await space.reader.message(before, line));
    edit.follow.push(...filesOf(before.folder, { $body: line.$body }).map(removal));
  }
  const own = replaced.get(line.id);
  for (const fields of [own?.line ?? line, own?.message ?? ({} as StoredMessage)]) {
    delete fields.$summary;
    delete fields.$covers;
  }
  edit.hasErasedSummary = true;
}

/** The ids of the messages whose words, or whose summary, the edit takes away. */
async function changedIds({ space, before, replaced }: SummaryEdit): Promise<number[]> {
  const ids: number[] = [];
  for (const [id, { old, line, message }] of replaced) {
    if (id > (before.meta.lastSummaryId ?? 0)) continue;
    const was = message && !old.$deleted && (await space.reader.message(before, old));
    const losesSummary = old.$summary && old.$summary !== line.$summary;
    if (!was || losesSummary || !sameJson(wordsOf(was), wordsOf(message))) ids.push(id);
  }
  return ids;
}

/** Erases the summaries that the edit outdates, and those that it brings but that are out of date. */
export async function eraseStaleSummaries(edit: SummaryEdit): Promise<void> {
  const { space, before, next, appended, replaced } = edit;
  const { meta } = next;
  const brought = appended.filter((line) => line.$summary);
  for (const { old, line } of replaced.values())
    if (line.$summary && line.$summary !== old.$summary) brought.push(line);
  const changed = await changedIds(edit);
  const lastId = before.meta.lastSummaryId ?? 0;
  for (let from = Math.min(...changed); from <= lastId;) {
    const to = Math.min((chunkIndexOf(meta, from) + 1) * meta.chunkSize, lastId);
    const ids = Array.from({ length: to - from + 1 }, () => from++);
    for (const stored of await space.reader.lines(before, ids)) {
      const line = replaced.get(stored.id)?.line ?? stored;
      if (typeof line.$summary !== 'string' || brought.includes(line)) continue;
      if (changed.some((id) => isActive({ ...meta, leaf: line.id }, id)))
        await eraseSummary(edit, line);
    }
  }
  for (const line of brought.sort((a, b) => a.id - b.id)) {
    const ids = pageOf(meta, { leaf: line.id, limit: coveredCount(line) + 1 });
    if (!isCurrent(await afterEdit(edit, ids))) await eraseSummary(edit, line);
  }
}
