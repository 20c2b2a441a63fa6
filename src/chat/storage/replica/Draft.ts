// One change to a conversation, while it is being planned.
import { FsError } from '../../../base/errors.js';
import { removal } from '../../../fs/directories.js';
import type { Attachment, StoredMessage } from '../../types.js';
import { indexedKeyOf } from '../format/conversation.js';
import { keepFingerprints } from '../format/fingerprints.js';
import type { Line } from '../format/line.js';
import { chunkIndexOf } from '../format/meta.js';
import { comparePlaces, type Place } from '../format/places.js';
import { pageOf } from '../format/tree.js';
import { toMessage } from '../read/Reader.js';
import { storedNameFor } from '../write/attachments.js';
import type { EditBuilder } from '../write/EditBuilder.js';
import { eraseLine, patchLine } from '../write/lineEdits.js';
import { markAt } from '../write/markRead.js';
import { Tree, type Details, type Snapshot } from './Snapshot.js';

export interface Change {
  convId: string;
  /** The conversation that the change is made for, or `undefined` if it must be new. */
  base: Snapshot | undefined;
  /** Fills the draft. It runs again if another conversation has changed meanwhile. */
  plan: ((draft: Draft) => Promise<void>) | 'delete';
  /** For a new conversation. */
  order?: 'time' | undefined;
  /** The time and the `seq` that place it in the list. Without this, it stays where it is. */
  place?: { at: number | undefined; seq: number | undefined } | undefined;
  /** No trace of what it replaces may stay, such as an old title. */
  erases?: boolean;
}

type Fields = Omit<Line, 'id'>;

export class Draft extends Tree {
  private readonly edit: EditBuilder;

  constructor(edit: EditBuilder) {
    super(edit.next.meta);
    this.edit = edit;
  }

  /** Whether this change can also take the message `id`, which by default is a new one. */
  hasRoom(id?: number): boolean {
    return this.edit.hasRoom(id);
  }

  /** Adds a message, and gives its id. */
  add(
    fields: Fields,
    parent: number,
    files: { name: string; type: string; data: Blob }[] = [],
  ): number {
    const line = this.edit.append(fields, parent);
    for (const { name, type, data } of files) {
      const path = storedNameFor(name);
      this.edit.prepare.push({ op: 'write', path: `${this.edit.next.folder}/files/${path}`, data });
      (line.$attachments ??= []).push({ name, type, size: data.size, path });
    }
    return line.id;
  }

  /** Adds the tombstone of a message that was deleted elsewhere, and gives its id. */
  addDeleted(keyDigest: string | undefined, parent: number): number {
    return this.add({ $deleted: true, $keyDigest: keyDigest }, parent);
  }

  /** Notes what a message was known by before it was edited or deleted elsewhere. */
  keepFingerprints(id: number, prints: string[]): void {
    if (prints.length)
      this.edit.follow.push(keepFingerprints(this.edit.next.folder, { id }, prints));
  }

  /** `revise` gets a stored message, and gives a patch for it, or `'delete'`. */
  async revise(id: number, revise: (current: StoredMessage) => Record<string, unknown> | 'delete') {
    const { edit } = this;
    const old = await this.lineOf(id);
    if (old.$deleted) throw new FsError('CONFLICT');
    const current = await edit.space.reader.message(edit.before, old);
    const patch = revise(current);
    await (patch === 'delete' ? eraseLine(edit, old) : patchLine(edit, old, current, { patch }));
  }

  /** Gives a message back the attachments that a repair found missing. */
  async setAttachments(id: number, $attachments: Attachment[]): Promise<void> {
    const { edit } = this;
    const line = { ...(await this.lineOf(id)), $attachments };
    if (line.$deleted) throw new FsError('CONFLICT');
    const message = await edit.space.reader.message(edit.before, { ...line });
    await patchLine(edit, line, message, { patch: {} });
  }

  /** Puts a message back in the place of the tombstone that a repair left for it. */
  async revive(id: number, fields: Fields): Promise<void> {
    const { edit } = this;
    const { meta, headKeys, head, folder } = edit.next;
    const old = await this.lineOf(id);
    const line = { id, ...fields, parentId: old.parentId };
    meta.deleted = meta.deleted.filter((each) => each !== id);
    edit.replace(old, line, toMessage(edit.next, { ...line }));
    const key = indexedKeyOf(line);
    if (key === undefined) return;
    meta.firstKeyId = Math.min(meta.firstKeyId ?? id, id);
    if (chunkIndexOf(meta, id) === head.index) headKeys.set(key, id);
    edit.before.keyHints.clear();
    edit.commit.push(removal(`${folder}/keys`));
  }

  setDetails(details: Partial<Details>): void {
    this.edit.setDetails(details);
  }

  /** Moves the read mark to a message. Gives `false` if the mark is past it, and stays. */
  async markRead(id: number, ts: number, key = ''): Promise<boolean> {
    const { space, before } = this.edit;
    const { meta } = before;
    const own = meta.readMark;
    const place: Place = [ts, key, id];
    const isOwnLater = meta.order
      ? own && comparePlaces([own[0], own[1], id], place) > 0
      : own && pageOf(meta, { leaf: own[2], beforeId: id, limit: 1 })[0] === id;
    if (isOwnLater) return false;
    const goesBack = own && (meta.order ? comparePlaces(own, place) > 0 : own[2] > id);
    if (goesBack && meta.order) return true;
    const from = goesBack ? { ...before, meta: { ...meta, readMark: undefined } } : before;
    this.edit.setDetails(await markAt(space, from, place));
    return true;
  }

  private async lineOf(id: number): Promise<Line> {
    return (await this.edit.space.reader.lines(this.edit.before, [id]))[0] as Line;
  }
}
