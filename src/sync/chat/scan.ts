// Finds what has changed in a conversation, by comparing it with its ledger. That sees every writer,
// also those that know nothing of sync.
import type { Snapshot, MessageHandle } from '../../chat/storage/replica/index.js';
import { MODEL_NOTES } from '../../models/message/modelNotes.js';
import { isCall } from '../../models/message/parts.js';
import type { StoredMessage } from '../../chat/types.js';
import {
  GONE_WITH_ALL,
  shownOf,
  staleFields,
  winnerOf,
  winnersOf,
  type Item,
} from '../engine/items.js';
import { ABSENT, ANY_FIRST, hashOf } from '../engine/versions.js';
import { EXISTS, observeDetails } from './details.js';
import { dropValues, fieldsOf, printOf, uidFor } from './messages.js';
import type { Visit } from './notes.js';
import { pair, forgetFields, heldLostEdit, noteDeletion } from './presence.js';
import { asOthersSeeIt } from './arrivingReply.js';

class Scan {
  readonly openIds: number[] = [];
  readonly incompleteIds: number[] = [];
  /** A reply is arriving, so the conversation must keep its branch, and must not be erased. */
  isStreaming = false;
  hasNews = false;
  private readonly visit: Visit;
  private readonly conversation: Snapshot;
  private readonly isRestored: boolean;

  constructor(visit: Visit, conversation: Snapshot, isRestored: boolean) {
    this.visit = visit;
    this.conversation = conversation;
    this.isRestored = isRestored;
  }

  async look(line: MessageHandle): Promise<void> {
    const { ledger } = this.visit;
    const known = ledger.byId.get(line.id);
    if (line.isDeleted) return this.lookAtTombstone(line, known);
    if (line.attachments.length < (known?.fixed?.attachments?.length ?? 0))
      this.incompleteIds.push(line.id);
    if (known && line.version && known.version === line.version && !line.isUnfinished) return;
    const message = await line.read();
    const isArriving = line.isUnfinished && message.status === 'streaming';
    this.isStreaming ||= isArriving;
    if (isArriving && known && !known.gone) await this.lookAtCalls(line, message, known);
    const waits =
      isArriving || (line.isUnfinished && !known && !this.conversation.hasChild(line.id));
    const item = waits ? undefined : (known ?? (await this.identify(line, message)));
    if (!item) return void this.openIds.push(line.id);
    const fields = fieldsOf(message);
    const isNew = !(item.shown ?? item.fields).size;
    for (const field of new Set([...fields.keys(), ...(item.shown ?? item.fields).keys()])) {
      // A message that a restore has brought back is no edit of the one that was deleted.
      if (item.gone && !item.shown?.size) break;
      if (item.gone && MODEL_NOTES.includes(field)) continue;
      // A field that a known message gains is an edit too, which a deletion elsewhere has not seen.
      if (!isNew && !shownOf(item, field))
        (item.shown ??= winnersOf(item)).set(field, { hash: ABSENT });
      ledger.observe(item, field, { hash: hashOf(field, fields.get(field)) });
    }
    if (item.version !== line.version) ledger.touch(Object.assign(item, { version: line.version }));
    if (!item.shown || item.gone || staleFields(item).length) return;
    dropValues(item);
    ledger.settle(item);
  }

  private async lookAtCalls(
    line: MessageHandle,
    message: StoredMessage,
    item: Item,
  ): Promise<void> {
    if (!message.parts?.some(isCall)) return;
    const { ledger } = this.visit;
    const snapshot = await asOthersSeeIt(line, message);
    ledger.observe(item, 'content', { hash: hashOf('content', fieldsOf(snapshot).get('content')) });
  }

  private async lookAtTombstone(line: MessageHandle, known: Item | undefined): Promise<void> {
    const { ledger, local } = this.visit;
    if (known?.gone && heldLostEdit(known) && !(await line.wasLost())) noteDeletion(ledger, known);
    if (known?.gone) return void (known.shown && ledger.settle(known));
    if (await line.wasLost()) {
      if (!known || known.shown?.size === 0) return;
      await local.requestAudit();
      return forgetFields(ledger, known);
    }
    const item = known ?? (await this.identify(line, undefined));
    if (!item) return;
    if (!item.gone) noteDeletion(ledger, item);
    ledger.settle(item);
  }

  /** Finds or makes the item of a line that has none. */
  private async identify(
    line: MessageHandle,
    message: StoredMessage | undefined,
  ): Promise<Item | undefined> {
    const { ledger, round, replica } = this.visit;
    const { conversation } = this;
    const { id, key, keyDigest } = line;
    const isKeyed = key !== undefined || !!keyDigest;
    const earlier = isKeyed ? undefined : (await line.fingerprints())[0];
    const print = earlier ?? (message ? printOf(message, message.$attachments) : keyDigest);
    const intended = ledger.head.local.intent?.find(
      (each) => each[0] === id && each[2] === (print ?? ''),
    );
    if (intended) {
      const item = Object.assign(ledger.item(intended[1]), { id });
      item.shown = winnersOf(item);
      ledger.touch(item);
      return item;
    }
    if (!print) return undefined;

    let parentId = line.parent;
    if (parentId && !ledger.byId.has(parentId) && !conversation.isLive(parentId))
      parentId = conversation.parentOf(parentId);
    const parent = ledger.byId.get(parentId)?.uid;
    if (parentId && !parent) return void (message || this.openIds.push(id));
    const base = uidFor(print, isKeyed, conversation.details.order ? line.ts : parent);
    let item = ledger.item(base);
    for (let count = 1; item.id || (item[GONE_WITH_ALL] && !this.isRestored); count++) {
      // A device that has the key's earlier message must learn of its end with the new one.
      if (isKeyed && item.gone) ledger.send(item);
      item = ledger.item(`${base}.${count}`);
    }
    const attachments = [];
    for (const { name, type, path } of (!item.fixed && message?.$attachments) || [])
      attachments.push({ name, type, ...(await round.blobs.describe(replica.fs, path)) });
    item.fixed ??= { parent, key, attachments: attachments.length ? attachments : undefined };
    Object.assign(item, { id, shown: new Map() });
    ledger.touch(item);
    this.hasNews ||= !item.gone;
    if (!earlier || !message || item.gone || earlier === printOf(message, message.$attachments))
      return item;
    // It was edited before it was first synced, so it replaces the unedited copies of other devices.
    for (const [field, value] of fieldsOf(message)) {
      const version = {
        hash: hashOf(field, value),
        clock: ledger.clockAfterEdit([], { [ANY_FIRST]: 1 }),
      };
      ledger.put(item, field, version);
      item.shown?.set(field, version);
    }
    return item;
  }
}

/** Brings the ledger up to date with the conversation, and gives whether a reply is arriving in it. */
export async function scan(visit: Visit, conversation: Snapshot, isThorough: boolean) {
  const { ledger, round } = visit;
  const notes = ledger.head.local;
  const work = new Scan(visit, conversation, await pair(visit, conversation));
  const alsoIds = [notes.openIds ?? [], notes.incompleteIds ?? []].flat();
  const options = { alsoIds, isThorough };
  const revision = await conversation.changesSince(notes, options, async (lines) => {
    await round.pace();
    for (const line of lines) await work.look(line);
  });
  const details = ledger.item('');
  if (work.hasNews && !winnerOf(details, 'exists')?.hash)
    ledger.observe(details, 'exists', EXISTS, true);
  observeDetails(ledger, conversation);
  const { order, createdAt, updatedAt, seq, lastId } = conversation.details;
  if (!notes.isMoved) notes.about = { order, createdAt, updatedAt, seq };
  Object.assign(notes, revision, { lastId, openIds: work.openIds, intent: undefined });
  notes.incompleteIds = work.incompleteIds.length ? work.incompleteIds : undefined;
  return work.isStreaming;
}
