// Adds an outside conversation to the stored one of the same id: only what is missing, and without
// undoing what the user has done since an earlier import.
import { FsError } from '../../base/errors.js';
import { change } from '../../chat/storage/write/change.js';
import { storedNameFor } from '../../chat/storage/write/attachments.js';
import { checkDetails } from '../../chat/storage/write/conversation.js';
import { EditBuilder, newConversation } from '../../chat/storage/write/EditBuilder.js';
import type { Pace } from '../../base/pacer.js';
import type { Space } from '../../chat/storage/Space.js';
import type { Conversation } from '../../chat/storage/format/conversation.js';
import type { Meta, Stamp } from '../../chat/storage/format/meta.js';
import { keepFingerprints } from '../../chat/storage/format/fingerprints.js';
import { isActive, tipOf } from '../../chat/storage/format/tree.js';
import type { IncomingHeader, IncomingMessage } from './incoming.js';
import { StoredMessages } from './StoredMessages.js';

/** For one change, so that none holds the page or much memory. */
export const MAX_BATCH = 400;
const MAX_BATCH_BYTES = 16 << 20;

export class Merge {
  /** Whether anything has been stored. */
  hasAdded = false;
  private readonly space: Space;
  private readonly header: IncomingHeader;
  private readonly details: Partial<Meta>;
  private readonly pace: Pace;
  /** The stored id for each `ref` so far. */
  private readonly ids = [0];
  private readonly taken = new Set<number>();
  /** The conversation as it was before this import, or `null` if there was none. */
  private original: Meta | null | undefined;
  /** Stored lines that this merge did not write, up to `seenId`. */
  private readonly stored: StoredMessages;
  private seenId = 0;

  constructor(space: Space, header: IncomingHeader, pace: Pace) {
    this.space = space;
    this.header = header;
    this.details = checkDetails(header.details);
    this.pace = pace;
    this.stored = new StoredMessages(space.reader);
  }

  /** Takes the next messages. With none, it still makes sure that the conversation exists. */
  async add(messages: IncomingMessage[]): Promise<void> {
    const { space, header } = this;
    if (this.original === undefined) {
      const folder = space.folderOf(header.convId);
      this.original = (await space.reader.read(folder, async ({ meta }) => meta)) ?? null;
    }
    const at = Math.max(header.updatedAt ?? Date.now(), this.original?.updatedAt ?? 0);
    let done = 0;
    do {
      await this.pace();
      const batch = messages.slice(done, done + MAX_BATCH);
      const { ids, lastId, hasAdded } = await change(
        space,
        header.convId,
        (before, stamp) => this.plan(before, stamp, batch),
        { at, seq: header.seq },
      );
      for (const id of ids) this.ids.push(id);
      if (!this.stored.isEmpty) for (const id of ids) this.taken.add(id);
      this.seenId = lastId;
      this.hasAdded ||= hasAdded;
      done += ids.length;
    } while (done < messages.length);
  }

  /** Learns of the lines that an earlier import, the user or another tab has written. */
  private async catchUp(conversation: Conversation): Promise<void> {
    const { reader } = this.space;
    while (this.seenId < conversation.meta.lastId) {
      await this.pace();
      const length = Math.min(MAX_BATCH, conversation.meta.lastId - this.seenId);
      const ids = Array.from({ length }, (_, offset) => this.seenId + offset + 1);
      await this.stored.learn(conversation, await reader.lines(conversation, ids));
      this.seenId += length;
    }
  }

  private async plan(found: Conversation | undefined, stamp: Stamp, batch: IncomingMessage[]) {
    const { space, header } = this;
    if (this.seenId > (found?.meta.lastId ?? 0)) {
      const message = 'It was deleted while it was being imported.';
      throw new FsError('NOT_FOUND', { message });
    }
    if (found) await this.catchUp(found);
    const before = found ?? newConversation(space, header.convId, stamp, header.order);
    const edit = new EditBuilder(space, before, stamp);
    const { meta, folder } = edit.next;
    if (!found) {
      const createdAt = Math.max(Math.round(header.createdAt ?? stamp.updatedAt), 0);
      edit.setDetails({ ...this.details, createdAt, readMark: header.readMark });
    }

    const ids: number[] = [];
    const idOf = (ref: number) => this.ids[ref] ?? ids[ref - this.ids.length];
    const isFree = (id: number) => !this.taken.has(id) && !ids.includes(id);
    let bytes = 0;
    for (const message of batch) {
      const { ref, checked, keyDigest, files, fingerprints } = message;
      const parent = meta.order ? 0 : (idOf(message.parent) ?? 0);
      // A tombstone that says which message it was is kept, so that its children have the same parent
      // on every device. Any other is kept only with its exported id, or its children go to its parent.
      const isKept = !!checked || !!keyDigest || !!fingerprints?.length || meta.lastId + 1 === ref;
      const known =
        (await this.stored.find(message, { conversation: before, parent, batch, isFree })) ??
        (isKept ? undefined : parent);
      if (known === undefined && (!edit.hasRoom() || bytes > MAX_BATCH_BYTES)) break;
      ids.push(known ?? meta.lastId + 1);
      if (known !== undefined) continue;
      const line = edit.append(checked ?? { $deleted: true, $keyDigest: keyDigest }, parent);
      for (const file of files) {
        const { name, type } = file;
        const [data, path] = [await file.read(), storedNameFor(name)];
        edit.prepare.push({ op: 'write', path: `${folder}/files/${path}`, data });
        (line.$attachments ??= []).push({ name, type, size: data.size, path });
        bytes += data.size;
      }
      if (fingerprints?.length) edit.follow.push(keepFingerprints(folder, line, fingerprints));
    }

    if (!meta.order) this.chooseLeaf(meta, idOf(header.leaf));
    const result = { ids, lastId: meta.lastId, hasAdded: !found || edit.appended.length > 0 };
    if (!result.hasAdded) {
      // An import that was cut short may have stored its messages, but not which branch is active.
      const isUnfinished =
        meta.leaf !== before.meta.leaf && before.meta.updatedAt === header.updatedAt;
      if (!isUnfinished || idOf(header.leaf) === undefined) return { result };
    }
    edit.setDetails({ leaf: meta.leaf });
    return { result, edit: await edit.finish({ mustFollow: true }) };
  }

  /** The export's branch becomes the active one, unless the user has since gone another way. */
  private chooseLeaf(meta: Meta, wanted: number | undefined): void {
    const { original, header } = this;
    meta.leaf = wanted ?? meta.leaf;
    if (!original) return;
    const isNewerHere = header.updatedAt === undefined || original.updatedAt > header.updatedAt;
    const tip = tipOf(original);
    if (isNewerHere && tip && !isActive(meta, tip)) meta.leaf = original.leaf;
  }
}
