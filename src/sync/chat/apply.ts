// Writes what has won into the chat, through the chat's own planner.
import { FsError } from '../../base/errors.js';
import { indexedKeyOf, type Conversation } from '../../chat/storage/format/conversation.js';
import { keepFingerprints } from '../../chat/storage/format/fingerprints.js';
import type { Line } from '../../chat/storage/format/line.js';
import { chunkIndexOf, type Meta, type Stamp } from '../../chat/storage/format/meta.js';
import { draftPrefix } from '../../chat/storage/format/names.js';
import { comparePlaces, type Place } from '../../chat/storage/format/places.js';
import { isLive, newestUnder, pageOf, tipOf } from '../../chat/storage/format/tree.js';
import { toMessage } from '../../chat/storage/read/Reader.js';
import { change, type ChangeOptions } from '../../chat/storage/write/change.js';
import type { Edit } from '../../chat/storage/write/commit.js';
import { deletionOf } from '../../chat/storage/write/conversation.js';
import { EditBuilder, newConversation } from '../../chat/storage/write/EditBuilder.js';
import { draftErasure } from '../../chat/storage/write/erasure.js';
import { eraseLine, patchLine } from '../../chat/storage/write/lineEdits.js';
import { markAt } from '../../chat/storage/write/markRead.js';
import { removal } from '../../fs/directories.js';
import { staleFields, winnerOf, type Item } from '../engine/items.js';
import { arrivalsOf, nearestKept, type Arrival } from './arrivals.js';
import { hasDetails, noteDetails, observeDetails, wantedDetails } from './details.js';
import {
  dropValues,
  fieldsOf,
  fingerprintIn,
  isAsShown,
  keepValues,
  printOf,
  toPatch,
} from './messages.js';
import { save, saving, type Notes, type Visit } from './notes.js';
import { detach } from './presence.js';
import { dropRivalNotes } from './rivalNotes.js';

/** The visit starts again when it gets this. */
const changedMeanwhile = () => new FsError('CONFLICT');

export class Application {
  private readonly visit: Visit;
  /** As it was scanned, with the changes that were made here since. */
  private conversation: Conversation | undefined;
  private readonly isStreaming: boolean;
  /** The ids that the change being planned gives. */
  private readonly newIds = new Map<Item, number>();

  constructor(visit: Visit, conversation: Conversation | undefined, isStreaming: boolean) {
    this.visit = visit;
    this.conversation = conversation;
    this.isStreaming = isStreaming;
  }

  async run(): Promise<void> {
    const { ledger, round } = this.visit;
    dropRivalNotes(ledger);
    await this.apply();
    const missing = [...ledger.unapplied].filter(
      ({ uid, id, gone, fields }) => uid && !id && !gone && fields.size,
    );
    const title = this.conversation?.meta.title;
    ledger.noteMissing(
      missing,
      () => (title ? `“${title}”` : 'a conversation'),
      round.stopsWaiting,
    );
  }

  private async apply(): Promise<void> {
    const { ledger, round } = this.visit;
    const details = ledger.item('');
    const isAlive = (item: Item) => !!item.uid && !item.gone;
    const exists = !!winnerOf(details, 'exists')?.hash || [...ledger.items.values()].some(isAlive);
    const isSwept =
      [...ledger.unapplied].some(({ id, swept }) => id && swept) &&
      ![...ledger.byId.values()].some(isAlive);
    if (this.conversation && (!exists || isSwept)) {
      if (this.isStreaming) return void (ledger.head.isWaiting = true);
      await this.erase(this.conversation);
    }
    if (!exists) return this.forgetDetails();
    ledger.head.local.isErased = undefined;
    for await (const batch of arrivalsOf(this.visit, () => this.conversation)) {
      do {
        await round.pace();
        if (batch.length || this.needsDetails()) await this.store(batch);
      } while (batch.length);
    }
    if (!this.conversation) return;
    const overruled = await this.moveReadMark(this.conversation);
    const { meta } = this.conversation;
    noteDetails(ledger, meta, [...overruled, ...this.overruled(meta)]);
    observeDetails(ledger, meta);
  }

  /** Runs `plan` once, on the conversation as it was scanned. Anything else is a `CONFLICT`. */
  private async commit(
    plan: (found: Conversation | undefined, stamp: Stamp) => Promise<Edit | undefined>,
    options: ChangeOptions,
  ): Promise<void> {
    const { space, convId, ledger } = this.visit;
    const known = this.conversation;
    let planning: Promise<Edit | undefined> | undefined;
    const edit = await change<Edit | undefined>(
      space,
      convId,
      async (found, stamp) => {
        const isKnown =
          found?.metaVersion === known?.metaVersion && found?.head.version === known?.head.version;
        if (planning || !isKnown) return { result: undefined };
        const planned = await (planning = plan(found, stamp)).catch(() => undefined);
        return { result: planned, edit: planned };
      },
      { ...options, wasMissing: !known },
    );
    await planning;
    // An erased summary is a change of this device's own, which a new scan finds and sends.
    if (!edit || edit.hasErasedSummary) throw changedMeanwhile();
    const next = (this.conversation = edit.next?.conversation);
    if (!next) return;
    // The chat puts in its cache only a conversation whose new versions it knows.
    if (space.reader.conversations.peek(next.folder) !== next) throw changedMeanwhile();
    const notes = ledger.head.local;
    notes.metaVersion = next.metaVersion;
    (notes.chunkVersions ??= [])[next.head.index] = next.head.version;
  }

  private async erase(conversation: Conversation): Promise<void> {
    const { space, convId, ledger } = this.visit;
    for (const item of ledger.contested) {
      const [message] = item.id ? await space.reader.messages(conversation, [item.id]) : [];
      if (message) keepValues(item, fieldsOf(message));
      ledger.touch(item);
    }
    Object.assign(ledger.head, { isWaiting: true }).local.isErasing = true;
    await save(this.visit);
    const drafts = await draftErasure(space, draftPrefix(convId));
    await this.commit(async (found) => deletionOf(space, convId, found, drafts), {});
    detach(ledger);
    this.visit.hasWitness = ledger.head.isWaiting = false;
    await save(this.visit);
  }

  /** A deleted conversation keeps no title, and needs no tombstones as lines. */
  private forgetDetails(): void {
    const { ledger } = this.visit;
    const details = ledger.item('');
    for (const version of [...details.fields.values()].flat()) {
      if (version.value !== undefined) ledger.touch(details);
      version.value = undefined;
    }
    for (const item of ledger.unapplied) if (item.swept || !item.uid) ledger.settle(item);
    ledger.head.local.isErased = true;
  }

  private idOf(item: Item | null | undefined): number | undefined {
    return item ? (this.newIds.get(item) ?? item.id) : undefined;
  }

  private details() {
    const { ledger } = this.visit;
    return wantedDetails(ledger, (uid) => this.idOf(uid ? ledger.items.get(uid) : undefined));
  }

  /** The end of the branch that has won, if that is here. It goes on to any messages under it. */
  private wantedLeaf(meta: Meta): number | undefined {
    const uid = winnerOf(this.visit.ledger.item(''), 'leaf')?.value as string | undefined;
    if (meta.order || this.isStreaming) return undefined;
    const item = nearestKept(this.visit, uid);
    const leaf = item === undefined ? 0 : this.idOf(item);
    return leaf === undefined ? undefined : newestUnder(meta, tipOf({ ...meta, leaf }));
  }

  /** Fields that are applied, although they may then differ from their winners. */
  private overruled(meta: Meta): string[] {
    return this.wantedLeaf(meta) === undefined ? ['tags'] : ['tags', 'leaf'];
  }

  private needsDetails(): boolean {
    const { ledger } = this.visit;
    const meta = this.conversation?.meta;
    if (!meta) return !!winnerOf(ledger.item(''), 'exists')?.hash;
    const { about, isMoved } = ledger.head.local;
    return (
      !hasDetails(meta, this.details()) ||
      (this.wantedLeaf(meta) ?? tipOf(meta)) !== tipOf(meta) ||
      (!!isMoved && !meta.order && (about?.updatedAt ?? 0) > meta.updatedAt)
    );
  }

  /** Stores as many of `batch` as one change can take, and takes them out of it. */
  private async store(batch: Arrival[]): Promise<void> {
    const { space, convId, ledger } = this.visit;
    const { head } = ledger;
    const { about, isMoved } = head.local;
    const moves =
      !this.conversation || (isMoved && (about?.updatedAt ?? 0) > this.conversation.meta.updatedAt);
    const isAtomic = space.fs.capabilities.atomicBatch;
    let note = () => {};
    const plan = async (found: Conversation | undefined, stamp: Stamp) => {
      const before = found ?? newConversation(space, convId, stamp, about?.order);
      const edit = new EditBuilder(space, before, stamp);
      const { meta } = edit.next;
      if (!found && about) edit.setDetails({ createdAt: about.createdAt });
      const intent: Notes['intent'] = [];
      let count = 0;
      while (count < batch.length && (await this.add(edit, batch[count] as Arrival, intent)))
        count++;
      const done = batch.splice(0, count);
      const keeps = before.meta.leaf && (this.isStreaming || isLive(meta, tipOf(before.meta)));
      const leaf = this.wantedLeaf(meta) ?? (keeps && !meta.order ? before.meta.leaf : meta.leaf);
      edit.setDetails({ ...this.details(), leaf });
      const finished = (await edit.finish({
        mustFollow: true,
        ...(found && { erases: true }),
      })) as Edit;
      note = () => {
        for (const { item } of done) {
          if (item.id && this.newIds.has(item)) ledger.byId.delete(item.id);
          item.id = this.idOf(item);
          dropValues(item);
          ledger.settle(item);
        }
        this.newIds.clear();
        Object.assign(head.local, {
          birth: meta.createdAt,
          lastId: meta.lastId,
          intent: undefined,
        });
        head.local.isMoved = undefined;
        noteDetails(ledger, meta, []);
      };
      // Without atomic batches, the ledger first says what is about to happen, and keeps every value.
      if (isAtomic) note();
      else head.local.intent = intent;
      const { isWaiting } = head;
      head.isWaiting = true;
      if (isAtomic) finished.follow.push(...saving(this.visit));
      else await save(this.visit);
      head.isWaiting = isWaiting;
      return finished;
    };
    await this.commit(plan, moves ? { at: about?.updatedAt, seq: about?.seq } : { bump: false });
    if (!isAtomic) note();
  }

  /** Gives `false` if the edit has no room for it. */
  private async add(
    edit: EditBuilder,
    { item, line }: Arrival,
    intent: NonNullable<Notes['intent']>,
  ) {
    const { space, folder, ledger } = this.visit;
    const { before, next } = edit;
    // A timeline's order has no place for a message that a repair lost, so there it is added anew.
    const id = line && next.meta.order ? undefined : item.id;
    if (!edit.hasRoom(id)) return false;
    if (!id) {
      const parent = this.idOf(nearestKept(this.visit, item.fixed?.parent)) ?? 0;
      const added = edit.append(line as Line, next.meta.order ? undefined : parent);
      this.newIds.set(item, added.id);
      const print = added.$deleted ? (added.$keyDigest ?? '') : printOf(added, added.$attachments);
      intent.push([added.id, item.uid, print]);
      // By its first fingerprint, an import knows a message that was edited or deleted elsewhere.
      const first = fingerprintIn(item.uid);
      if (first && first !== print) {
        edit.follow.push(keepFingerprints(folder, added, [first]));
        intent.push([added.id, item.uid, first]);
      }
      return true;
    }
    const [old] = (await space.reader.lines(before, [id])) as [Line];
    if (line) return this.revive(edit, old, line);
    if (old.$deleted) throw changedMeanwhile();
    const current = await space.reader.message(before, old);
    const fields = fieldsOf(current);
    if (!item.gone && !isAsShown(item, fields)) throw changedMeanwhile();
    keepValues(item, fields);
    ledger.touch(item);
    if (item.gone) await eraseLine(edit, old);
    else {
      const stale = staleFields(item);
      // The content is always named, so that the planner does not derive it from anything.
      const values = [...new Set(['content', ...stale])].map((field): [string, unknown] => [
        field,
        winnerOf(item, field)?.value,
      ]);
      await patchLine(edit, old, current, { patch: toPatch(values) });
    }
    return true;
  }

  /** Puts a message back in the place of the tombstone that a repair left for it. */
  private revive(edit: EditBuilder, old: Line, fields: Omit<Line, 'id'>): true {
    const { meta, headKeys, head, folder } = edit.next;
    const line = { id: old.id, ...fields, parentId: old.parentId };
    meta.deleted = meta.deleted.filter((id) => id !== old.id);
    edit.replace(old, line, toMessage(edit.next, { ...line }));
    const key = indexedKeyOf(line);
    if (key === undefined) return true;
    meta.firstKeyId = Math.min(meta.firstKeyId ?? old.id, old.id);
    if (chunkIndexOf(meta, old.id) === head.index) headKeys.set(key, old.id);
    edit.before.keyHints.clear();
    edit.commit.push(removal(`${folder}/keys`));
    return true;
  }

  /** Gives `['read']` if this device's own mark is the later one, and stays. */
  private async moveReadMark(conversation: Conversation): Promise<string[]> {
    const { space, ledger } = this.visit;
    const { meta } = conversation;
    const winner = winnerOf(ledger.item(''), 'read');
    const item = winner?.value ? ledger.items.get(winner.value as string) : undefined;
    const own = meta.readMark;
    if (!item?.id || item.id === own?.[2]) return [];
    const place: Place = [winner?.weight ?? 0, item.fixed?.key ?? '', item.id];
    const isOwnLater = meta.order
      ? own && comparePlaces([own[0], own[1], item.id], place) > 0
      : own && pageOf(meta, { leaf: own[2], beforeId: item.id, limit: 1 })[0] === item.id;
    if (isOwnLater) return ['read'];
    const goesBack = own && (meta.order ? comparePlaces(own, place) > 0 : own[2] > item.id);
    if (goesBack && meta.order) return [];
    const from = goesBack
      ? { ...conversation, meta: { ...meta, readMark: undefined } }
      : conversation;
    await this.commit(
      async (found, stamp) => {
        const edit = new EditBuilder(space, found as Conversation, stamp);
        edit.setDetails(await markAt(space, from, place));
        return edit.finish();
      },
      { bump: false },
    );
    return [];
  }
}
