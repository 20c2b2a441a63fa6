// Adds an outside conversation to the stored one of the same id: only what is missing, and without
// undoing what the user has done since an earlier import.
import {
  checkHeader,
  sortedGaps,
  type Details,
  type Draft,
  type Replica,
  type Snapshot,
} from '../../chat/storage/replica/index.js';
import { FsError } from '../../base/errors.js';
import { retryConflicts } from '../../base/locks.js';
import type { Pace } from '../../base/pacer.js';
import type { IncomingHeader, IncomingMessage } from './incoming.js';
import { StoredMessages } from './StoredMessages.js';

/** For one change, so that none holds the page or much memory. */
export const MAX_BATCH = 400;
const MAX_BATCH_BYTES = 16 << 20;

let lastSeq = 0;

/** Conversations that have no time are stored together, and must still be listed in their file's order. */
function placeNow() {
  const at = Date.now();
  lastSeq = Math.floor(lastSeq / 1000) === at ? lastSeq + 1 : at * 1000;
  return { at, seq: lastSeq };
}

export class Merge {
  /** Whether anything has been stored. */
  hasAdded = false;
  private readonly replica: Replica;
  private readonly header: IncomingHeader;
  private readonly details: Partial<Details>;
  private readonly pace: Pace;
  private readonly place: { at: number; seq: number | undefined };
  /** The stored id for each `ref` so far. */
  private readonly ids = [0];
  private readonly taken = new Set<number>();
  /** The conversation as it was before this import, or `null` if there was none. */
  private original: Snapshot | null | undefined;
  /** Stored lines that this merge did not write, up to `seenId`. */
  private readonly stored = new StoredMessages();
  private seenId = 0;

  constructor(replica: Replica, header: IncomingHeader, pace: Pace) {
    this.replica = replica;
    this.header = header;
    this.details = checkHeader(header);
    this.pace = pace;
    const { updatedAt, seq } = header;
    this.place = updatedAt === undefined ? placeNow() : { at: updatedAt, seq };
  }

  /** Takes the next messages. With none, it still makes sure that the conversation exists. */
  async add(messages: IncomingMessage[]): Promise<void> {
    let done = 0;
    do {
      await this.pace();
      const batch = messages.slice(done, done + MAX_BATCH);
      const { ids, lastId, hasAdded } = await retryConflicts(() => this.store(batch));
      for (const id of ids) this.ids.push(id);
      if (!this.stored.isEmpty) for (const id of ids) this.taken.add(id);
      this.seenId = lastId;
      this.hasAdded ||= hasAdded;
      done += ids.length;
    } while (done < messages.length);
  }

  /** Stores as many of `batch` as one change can take, and gives their ids. */
  private async store(batch: IncomingMessage[]) {
    const { replica, header } = this;
    const found = await replica.read(header.convId);
    const base = found === 'deleting' ? undefined : found;
    if (this.original === undefined) this.original = base ?? null;
    if (this.seenId > (base?.details.lastId ?? 0))
      throw new FsError('NOT_FOUND', { message: 'It was deleted while it was being imported.' });
    const at = Math.max(this.place.at, this.original?.details.updatedAt ?? 0);
    let result = { ids: [0], lastId: 0, hasAdded: false };
    const plan = async (draft: Draft) => void (result = await this.plan(draft, base, batch));
    const place = { ...this.place, at };
    await replica.apply([{ convId: header.convId, base, plan, order: this.details.order, place }]);
    return result;
  }

  /** Learns of the messages that an earlier import, the user or another tab has written. */
  private async catchUp(conversation: Snapshot): Promise<void> {
    while (this.seenId < conversation.details.lastId) {
      await this.pace();
      const length = Math.min(MAX_BATCH, conversation.details.lastId - this.seenId);
      const ids = Array.from({ length }, (_, offset) => this.seenId + offset + 1);
      await this.stored.learn(await conversation.messages(ids));
      this.seenId += length;
    }
  }

  private async plan(draft: Draft, base: Snapshot | undefined, batch: IncomingMessage[]) {
    const { header, stored } = this;
    const { details } = draft;
    if (base) await this.catchUp(base);
    else {
      const createdAt = Math.max(Math.round(header.createdAt ?? details.updatedAt), 0);
      draft.setDetails({ ...this.details, createdAt });
    }

    const ids: number[] = [];
    const idOf = (ref: number) => this.ids[ref] ?? ids[ref - this.ids.length];
    const isFree = (id: number) => !this.taken.has(id) && !ids.includes(id);
    let bytes = 0;
    for (const message of batch) {
      const { ref, checked, keyDigest, fingerprints = [] } = message;
      const parent = details.order ? 0 : (idOf(message.parent) ?? 0);
      // A tombstone that says which message it was is kept, so that its children have the same parent
      // on every device. Any other is kept only with its exported id, or its children go to its parent.
      const isKept =
        !!checked || !!keyDigest || !!fingerprints.length || details.lastId + 1 === ref;
      const search =
        base && !stored.isEmpty ? { conversation: base, parent, batch, isFree } : undefined;
      const known =
        (search && (await stored.find(message, search))) ?? (isKept ? undefined : parent);
      if (known === undefined && (!draft.hasRoom() || bytes > MAX_BATCH_BYTES)) break;
      ids.push(known ?? details.lastId + 1);
      if (known !== undefined) continue;
      const files = [];
      for (const file of message.files) files.push({ ...file, data: await file.read() });
      for (const { data } of files) bytes += data.size;
      const id = checked ? draft.add(checked, parent, files) : draft.addDeleted(keyDigest, parent);
      draft.keepFingerprints(id, fingerprints);
    }

    const wanted = idOf(header.leaf);
    const hasAdded = details.lastId !== base?.details.lastId;
    // An import that was cut short may have stored its messages, but not which branch is active.
    const mayBeUnfinished = wanted !== undefined && base?.details.updatedAt === header.updatedAt;
    const leaf = details.order ? details.leaf : this.leafFor(draft, wanted ?? details.leaf);
    if (hasAdded || (mayBeUnfinished && leaf !== base?.details.leaf)) draft.setDetails({ leaf });
    // What was missing beside the added messages is missing here too.
    if (hasAdded && details.order && this.details.gaps)
      draft.setDetails({ gaps: sortedGaps([...(details.gaps ?? []), ...this.details.gaps]) });
    return { ids, lastId: details.lastId, hasAdded };
  }

  /** The export's branch becomes the active one, unless the user has since gone another way. */
  private leafFor(draft: Draft, wanted: number): number {
    const { original, header } = this;
    const isNewerHere = original && original.details.updatedAt > (header.updatedAt ?? -1);
    return isNewerHere && original.tip && !draft.isOnBranch(original.tip, wanted)
      ? original.details.leaf
      : wanted;
  }
}
