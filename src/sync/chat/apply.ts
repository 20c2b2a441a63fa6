// Writes what has won into the chat, through its replica.
import type { Change, Draft, Snapshot, Tree } from '../../chat/storage/replica/index.js';
import { FsError } from '../../base/errors.js';
import type { Operation } from '../../fs/types.js';
import { GONE_WITH_ALL, staleFields, winnerOf, type Item } from '../engine/items.js';
import { arrivalsOf, fetchAttachments, nearestKept, type Arrival } from './arrivals.js';
import { hasDetails, noteDetails, observeDetails, wantedDetails } from './details.js';
import {
  dropValues,
  fieldsOf,
  fingerprintIn,
  isAsShown,
  keyDigestIn,
  keepValues,
  printOf,
  toPatch,
} from './messages.js';
import { CREATED_AT, save, saving, type Notes, type Visit } from './notes.js';
import { unpair } from './presence.js';
import { dropRivalNotes } from './rivalNotes.js';

/** The visit starts again when it gets this. */
const changedMeanwhile = () => new FsError('CONFLICT');

export class Application {
  private readonly visit: Visit;
  /** As it was scanned, with the changes that were made here since. */
  private conversation: Snapshot | undefined;
  private readonly isStreaming: boolean;
  /** The ids that the change being planned gives. */
  private readonly newIds = new Map<Item, number>();

  constructor(visit: Visit, conversation: Snapshot | undefined, isStreaming: boolean) {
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
    missing.push(...(await this.restoreAttachments()));
    const title = this.conversation?.details.title;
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
    const wasDeletedWhole =
      [...ledger.unapplied].some((item) => item.id && item[GONE_WITH_ALL]) &&
      ![...ledger.byId.values()].some(isAlive);
    if (this.conversation && (!exists || wasDeletedWhole)) {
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
    const { conversation } = this;
    noteDetails(ledger, conversation, [...overruled, ...this.overruled(conversation)]);
    observeDetails(ledger, conversation);
  }

  /** Fetches the attachments that messages have lost, and gives the items that still lack one. */
  private async restoreAttachments(): Promise<Item[]> {
    const { ledger } = this.visit;
    const lacking: Item[] = [];
    for (const id of ledger.head.local.incompleteIds ?? []) {
      const [item, [line] = []] = [ledger.byId.get(id), await this.conversation?.messages([id])];
      if (!item || !line || line.isDeleted) continue;
      const all = (await fetchAttachments(this.visit, item, line.attachments)) ?? [];
      if (all.length > line.attachments.length)
        await this.commit({ plan: (draft) => draft.setAttachments(id, all) });
      else lacking.push(item);
    }
    return lacking;
  }

  /** Changes the conversation as it was scanned. Anything else is a `CONFLICT`. */
  private async commit(change: Omit<Change, 'convId' | 'base'>, alongside?: () => Operation[]) {
    const { replica, convId, ledger } = this.visit;
    const [next] = await replica.apply([{ ...change, convId, base: this.conversation }], alongside);
    // Storage may have erased a summary too, which a new scan finds and sends.
    if (next === 'unknown') throw changedMeanwhile();
    this.conversation = next;
    Object.assign(ledger.head.local, next?.revisionAfter(ledger.head.local));
  }

  private async erase(conversation: Snapshot): Promise<void> {
    const { ledger } = this.visit;
    for (const item of ledger.contested) {
      const [stored] = await conversation.messages(item.id ? [item.id] : []);
      if (stored && !stored.isDeleted) keepValues(item, fieldsOf(await stored.read()));
      ledger.touch(item);
    }
    Object.assign(ledger.head, { isWaiting: true }).local.isErasing = true;
    await save(this.visit);
    await this.commit({ plan: 'delete' });
    unpair(ledger);
    this.visit.hasSyncedFile = ledger.head.isWaiting = false;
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
    for (const item of ledger.unapplied) if (item[GONE_WITH_ALL] || !item.uid) ledger.settle(item);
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
  private wantedLeaf(tree: Tree): number | undefined {
    const uid = winnerOf(this.visit.ledger.item(''), 'leaf')?.value as string | undefined;
    if (tree.details.order || this.isStreaming) return undefined;
    const item = nearestKept(this.visit, uid);
    const leaf = item === undefined ? 0 : this.idOf(item);
    return leaf === undefined ? undefined : tree.endFrom(leaf);
  }

  /** Fields that are applied, although they may then differ from their winners. */
  private overruled(tree: Tree): string[] {
    return this.wantedLeaf(tree) === undefined ? ['tags'] : ['tags', 'leaf'];
  }

  private needsDetails(): boolean {
    const { ledger } = this.visit;
    const tree = this.conversation;
    if (!tree) return !!winnerOf(ledger.item(''), 'exists')?.hash;
    const meta = tree.details;
    const { about, isMoved } = ledger.head.local;
    return (
      !hasDetails(meta, this.details()) ||
      (this.wantedLeaf(tree) ?? tree.tip) !== tree.tip ||
      (!!isMoved && !meta.order && (about?.updatedAt ?? 0) > meta.updatedAt)
    );
  }

  /** Stores as many of `batch` as one change can take, and takes them out of it. */
  private async store(batch: Arrival[]): Promise<void> {
    const { replica, ledger } = this.visit;
    const { head } = ledger;
    const { about, isMoved } = head.local;
    const before = this.conversation;
    const moves = !before || (isMoved && (about?.updatedAt ?? 0) > before.details.updatedAt);
    const isAtomic = replica.fs.capabilities.atomicBatch;
    const intent: Notes['intent'] = [];
    const done: Arrival[] = [];
    let planned: Draft | undefined;
    const plan = async (draft: Draft) => {
      // Planning changes the ledger, so a second attempt must start from the stored one.
      if (planned) throw changedMeanwhile();
      planned = draft;
      if (!before && about) draft.setDetails({ createdAt: about.createdAt });
      while (batch[0] && (await this.add(draft, batch[0], intent)))
        done.push(batch.shift() as Arrival);
      const { order, leaf } = draft.details;
      const keeps =
        !order && before?.details.leaf && (this.isStreaming || draft.isLive(before.tip));
      draft.setDetails({
        ...this.details(),
        leaf: this.wantedLeaf(draft) ?? (keeps ? before.details.leaf : leaf),
      });
    };
    const note = (draft: Draft) => {
      for (const { item } of done) {
        if (item.id && this.newIds.has(item)) ledger.byId.delete(item.id);
        item.id = this.idOf(item);
        dropValues(item);
        ledger.settle(item);
      }
      this.newIds.clear();
      const { createdAt, lastId } = draft.details;
      Object.assign(head.local, {
        [CREATED_AT]: createdAt,
        lastId,
        intent: undefined,
        isMoved: undefined,
      });
      noteDetails(ledger, draft, []);
    };
    const place = moves ? { at: about?.updatedAt, seq: about?.seq } : undefined;
    await this.commit({ plan, place, order: about?.order, erases: true }, () => {
      // Without atomic batches, the ledger first says what is about to happen, and keeps every value.
      if (isAtomic) note(planned as Draft);
      else head.local.intent = intent;
      const { isWaiting } = head;
      head.isWaiting = true;
      const operations = saving(this.visit);
      head.isWaiting = isWaiting;
      return operations;
    });
    if (!isAtomic) note(planned as Draft);
  }

  /** Gives `false` if the draft has no room for it. */
  private async add(draft: Draft, { item, line }: Arrival, intent: NonNullable<Notes['intent']>) {
    // A timeline's order has no place for a message that a repair lost, so there it is added anew.
    const id = line && draft.details.order ? undefined : item.id;
    if (!draft.hasRoom(id)) return false;
    if (id && line) await draft.revive(id, line);
    else if (id) await draft.revise(id, (current) => this.patchFor(item, fieldsOf(current)));
    else {
      const parent = this.idOf(nearestKept(this.visit, item.fixed?.parent)) ?? 0;
      const digest = keyDigestIn(item.uid);
      const added = item.gone ? draft.addDeleted(digest, parent) : draft.add(line ?? {}, parent);
      this.newIds.set(item, added);
      const print = item.gone ? (digest ?? '') : printOf(line ?? {}, line?.$attachments);
      intent.push([added, item.uid, print]);
      // By its first fingerprint, an import knows a message that was edited or deleted elsewhere.
      const first = fingerprintIn(item.uid);
      if (first && first !== print) {
        draft.keepFingerprints(added, [first]);
        intent.push([added, item.uid, first]);
      }
    }
    return true;
  }

  private patchFor(item: Item, fields: Map<string, unknown>) {
    if (!item.gone && !isAsShown(item, fields)) throw changedMeanwhile();
    keepValues(item, fields);
    this.visit.ledger.touch(item);
    if (item.gone) return 'delete';
    // The content is always named, so that the planner does not derive it from anything.
    const stale = new Set(['content', ...staleFields(item)]);
    return toPatch(Array.from(stale, (field) => [field, winnerOf(item, field)?.value]));
  }

  /** Gives `['read']` if this device's own mark is the later one, and stays. */
  private async moveReadMark({ details }: Snapshot): Promise<string[]> {
    const { ledger } = this.visit;
    const winner = winnerOf(ledger.item(''), 'read');
    const { id, fixed } =
      (winner?.value ? ledger.items.get(winner.value as string) : undefined) ?? {};
    if (!id || id === details.readMark?.[2]) return [];
    let isMoved = true;
    await this.commit({
      plan: async (draft) =>
        void (isMoved = await draft.markRead(id, winner?.weight ?? 0, fixed?.key)),
    });
    return isMoved ? [] : ['read'];
  }
}
