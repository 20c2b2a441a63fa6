// Finds what has changed in a conversation, by comparing it with its ledger. That sees every writer,
// also those that know nothing of sync.
import { parseLine } from '../../chat/storage/format/chunks.js';
import type { Conversation } from '../../chat/storage/format/conversation.js';
import { readFingerprints } from '../../chat/storage/format/fingerprints.js';
import type { Line } from '../../chat/storage/format/line.js';
import { chunkIndexOf, type Meta } from '../../chat/storage/format/meta.js';
import { MODEL_NOTES } from '../../models/message/modelNotes.js';
import { isCall } from '../../models/message/parts.js';
import { isLive, parentOf } from '../../chat/storage/format/tree.js';
import type { Message } from '../../chat/types.js';
import { entriesIn } from '../../fs/directories.js';
import { matchesVersion } from '../../fs/entry.js';
import type { Fs } from '../../fs/types.js';
import { shownOf, staleFields, winnerOf, winnersOf, type Item } from '../engine/items.js';
import { ABSENT, ANY_FIRST, hashOf } from '../engine/versions.js';
import { EXISTS, observeDetails } from './details.js';
import { dropValues, fieldsOf, printOf, uidFor } from './messages.js';
import type { Visit } from './notes.js';
import { attach, forgetFields, heldLostEdit, noteDeletion } from './presence.js';
import { snapshotOf } from './snapshot.js';

/** The indexes of the chunks whose versions are not the known ones. */
export async function changedChunks(fs: Fs, folder: string, known: (string | null)[] = []) {
  return (await entriesIn(fs, `${folder}/chunks`)).flatMap(({ name, version }) => {
    const index = /^\d+\.ndjson$/.test(name) ? parseInt(name) : -1;
    return index < 0 || matchesVersion(known[index], version) ? [] : index;
  });
}

const hasChild = ({ forks, lastId }: Meta, id: number) =>
  forks.some(([, parent]) => parent === id) ||
  (id < lastId && !forks.some(([at]) => at === id + 1));

class Scan {
  readonly openIds: number[] = [];
  /** A reply is arriving, so the conversation must keep its branch, and must not be erased. */
  isStreaming = false;
  hasNews = false;
  private fingerprints: Promise<Map<number, string[]>> | undefined;
  private readonly visit: Visit;
  private readonly conversation: Conversation;
  private readonly isRestored: boolean;

  constructor(visit: Visit, conversation: Conversation, isRestored: boolean) {
    this.visit = visit;
    this.conversation = conversation;
    this.isRestored = isRestored;
  }

  async look(line: Line): Promise<void> {
    const { ledger, space } = this.visit;
    const known = ledger.byId.get(line.id);
    if (line.$deleted) return this.lookAtTombstone(line, known);
    if (known && line.$body && known.version === line.$body && !line.$reply) return;
    const message = await space.reader.message(this.conversation, line);
    const isArriving = !!line.$reply && message.status === 'streaming';
    this.isStreaming ||= isArriving;
    if (isArriving && known && !known.gone) await this.lookAtCalls(line, message, known);
    const waits =
      isArriving || (line.$reply && !known && !hasChild(this.conversation.meta, line.id));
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
    if (item.version !== line.$body) ledger.touch(Object.assign(item, { version: line.$body }));
    if (!item.shown || item.gone || staleFields(item).length) return;
    dropValues(item);
    ledger.settle(item);
  }

  private async lookAtCalls(line: Line, message: Message, item: Item): Promise<void> {
    if (!message.parts?.some(isCall)) return;
    const { ledger, space } = this.visit;
    const snapshot = await snapshotOf(space.reader, this.conversation, line, message);
    ledger.observe(item, 'content', { hash: hashOf('content', fieldsOf(snapshot).get('content')) });
  }

  private async firstFingerprint(id: number): Promise<string | undefined> {
    const { space, folder } = this.visit;
    return (await (this.fingerprints ??= readFingerprints(space.fs, folder))).get(id)?.[0];
  }

  private async lookAtTombstone(line: Line, known: Item | undefined): Promise<void> {
    const { ledger, local, space, folder } = this.visit;
    if (known?.gone && !line.$lost && heldLostEdit(known)) noteDeletion(ledger, known);
    if (known?.gone) return void (known.shown && ledger.settle(known));
    // Release 0.1.0's repair did not mark its tombstones, but unlike a deletion it kept no fingerprint.
    const isLost =
      line.$lost ??
      (!line.$keyDigest &&
        !line.$reply &&
        !(await this.firstFingerprint(line.id)) &&
        (await space.fs.exists(`${folder}/damaged`)));
    if (isLost) {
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
  private async identify(line: Line, message: Message | undefined): Promise<Item | undefined> {
    const { ledger, round, space } = this.visit;
    const { meta } = this.conversation;
    const { id, key, $keyDigest } = line;
    const isKeyed = key !== undefined || !!$keyDigest;
    const earlier = isKeyed ? undefined : await this.firstFingerprint(id);
    const print = earlier ?? (message ? printOf(message, message.$attachments) : $keyDigest);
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

    let parentId = meta.order ? 0 : line.parentId === undefined ? id - 1 : (line.parentId ?? 0);
    if (parentId && !ledger.byId.has(parentId) && !isLive(meta, parentId))
      parentId = parentOf(meta, parentId);
    const parent = ledger.byId.get(parentId)?.uid;
    if (parentId && !parent) return void (message || this.openIds.push(id));
    const base = uidFor(print, isKeyed, meta.order ? line.ts : parent);
    let item = ledger.item(base);
    for (let count = 1; item.id || (item.swept && !this.isRestored); count++) {
      // A device that has the key's earlier message must learn of its end with the new one.
      if (isKeyed && item.gone) ledger.send(item);
      item = ledger.item(`${base}.${count}`);
    }
    const attachments = [];
    for (const { name, type, path } of (!item.fixed && message?.$attachments) || [])
      attachments.push({ name, type, ...(await round.blobs.describe(space.fs, path)) });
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
export async function scan(visit: Visit, conversation: Conversation, isThorough: boolean) {
  const { space, folder, ledger, round } = visit;
  const { meta, head, metaVersion } = conversation;
  const notes = ledger.head.local;
  const work = new Scan(visit, conversation, await attach(visit, conversation));
  const versions = (notes.chunkVersions ??= []);
  const indexes = new Set(notes.openIds?.map((id) => chunkIndexOf(meta, id)));
  for (let index = Math.max(versions.length - 1, 0); index <= head.index; index++)
    if (index < head.index || versions[index] !== head.version) indexes.add(index);
  // Any change to an earlier chunk also rewrites `meta.json`.
  if (head.index && (isThorough || notes.metaVersion !== metaVersion))
    for (const index of await changedChunks(space.fs, folder, versions))
      if (index <= head.index) indexes.add(index);

  for (const index of [...indexes].sort((a, b) => a - b)) {
    await round.pace();
    const chunk = await space.reader.chunk(conversation, index);
    for (let at = 1; at <= chunk.lines.length; at++)
      await work.look(parseLine(chunk, meta.chunkSize, index * meta.chunkSize + at));
    versions[index] = chunk.version;
  }
  const details = ledger.item('');
  if (work.hasNews && !winnerOf(details, 'exists')?.hash)
    ledger.observe(details, 'exists', EXISTS, true);
  observeDetails(ledger, meta);
  const { order, createdAt, updatedAt, seq, lastId } = meta;
  if (!notes.isMoved) notes.about = { order, createdAt, updatedAt, seq };
  Object.assign(notes, { metaVersion, lastId, openIds: work.openIds, intent: undefined });
  return work.isStreaming;
}
