// What becomes of a ledger when its conversation appears, is deleted, or is restored from a backup.
import { NO_REVISION, type Snapshot } from '../../chat/storage/replica/index.js';
import {
  GONE_WITH_ALL,
  allVersions,
  makeTombstone,
  shownOf,
  winnerOf,
  type Item,
} from '../engine/items.js';
import type { Ledger } from '../engine/Ledger.js';
import { ABSENT, editsOf, joinClocks } from '../engine/versions.js';
import { EXISTS } from './details.js';
import { CHECKPOINT_COUNT, CREATED_AT, readCheckpoint, type Notes, type Visit } from './notes.js';

/** Makes a tombstone of a message that was deleted here. Edits that were never shown here stay. */
export function noteDeletion(ledger: Ledger, item: Item): void {
  const seen = allVersions(item).filter(([field, { hash }]) => {
    const shown = shownOf(item, field)?.hash;
    return hash === shown || shown === winnerOf(item, field)?.hash;
  });
  makeTombstone(item, joinClocks(seen.map(([, version]) => editsOf(version))));
  ledger.head.hasErased = true;
  ledger.send(item);
}

/** Whether the chat held the only copy of an edit that had outlived a deletion elsewhere. */
export const heldLostEdit = (item: Item): boolean =>
  !!item.shown?.size &&
  allVersions(item).some(([, { hash, value }]) => hash && value === undefined);

/** Has an item fetched again, by forgetting its fields. The caller must ask for an audit. */
export function forgetFields(ledger: Ledger, item: Item): void {
  if (!item.gone) Object.assign(item, { fields: new Map(), changedAt: undefined });
  Object.assign(item, { shown: new Map(), version: undefined });
  ledger.touch(item);
}

/** Takes the ids after `lastId` from their items. */
function unmap(ledger: Ledger<Notes>, lastId: number): void {
  for (const [id, item] of ledger.byId) {
    if (id <= lastId) continue;
    ledger.byId.delete(id);
    Object.assign(item, {
      id: undefined,
      version: undefined,
      shown: item[GONE_WITH_ALL] ? undefined : new Map(),
    });
    ledger.touch(item);
  }
  const blank = { ...NO_REVISION, openIds: [], incompleteIds: undefined, intent: undefined };
  Object.assign(ledger.head.local, blank, { lastId, isErasing: undefined, pairing: undefined });
}

/** Notes that the local conversation is no more. */
export function unpair(ledger: Ledger<Notes>): void {
  unmap(ledger, 0);
  ledger.head.local[CREATED_AT] = undefined;
}

/** Deletes on every device what this one held of the conversation. */
export function noteConversationDeleted(ledger: Ledger<Notes>): void {
  if (!ledger.head.local.isErasing) {
    for (const item of ledger.byId.values()) {
      item[GONE_WITH_ALL] = true;
      if (item.gone && !heldLostEdit(item)) ledger.send(item);
      else noteDeletion(ledger, item);
    }
    ledger.observe(ledger.item(''), 'exists', { hash: ABSENT }, true);
  }
  unpair(ledger);
}

/** Forgets what the chat held, so that it is fetched again. Ids up to `lastId` keep their meaning. */
export async function fetchAgain(
  { local, ledger }: Pick<Visit, 'local' | 'ledger'>,
  lastId: number,
) {
  await local.requestAudit();
  for (const item of [ledger.item(''), ...ledger.byId.values()]) forgetFields(ledger, item);
  unmap(ledger, lastId);
}

/**
 * Makes sure that the ledger's ids are those of this conversation. Gives whether it has come from a
 * backup, in which case what has been deleted since must not come back with it.
 */
export async function pair(visit: Visit, { details: meta }: Snapshot): Promise<boolean> {
  const { replica, convId, ledger } = visit;
  const notes = ledger.head.local;
  const { [CREATED_AT]: pairedWith, [CHECKPOINT_COUNT]: knownCount = 0, lastId = 0 } = notes;
  const found = await readCheckpoint(visit);
  const checkpoint = found?.[CREATED_AT] === meta.createdAt ? found : undefined;
  // Another device numbers the same messages differently, and so does a conversation made again.
  const isOther = !!checkpoint && !!notes.pairing && checkpoint.pairing !== notes.pairing;
  const isSame = pairedWith === meta.createdAt && !isOther;
  notes.isErasing = notes.isErasing && !(isSame && checkpoint) ? true : undefined;
  notes[CHECKPOINT_COUNT] = Math.max(knownCount, checkpoint?.count ?? 0);
  const isDeleted =
    pairedWith !== undefined && (await visit.deletionCheck.wasDeleted(replica, convId, notes));
  if (isSame && checkpoint && checkpoint.count >= knownCount && meta.lastId >= lastId) {
    visit.hasSyncedFile = !isDeleted;
    return false;
  }
  // What the ledger knows is deleted everywhere only if a user is known to have deleted it.
  const isLost = pairedWith !== undefined && (!!checkpoint || !isDeleted);
  const isRestored = checkpoint ? isOther || checkpoint.count <= knownCount : isLost;
  if (isLost) await fetchAgain(visit, isSame ? Math.min(checkpoint?.lastId ?? 0, meta.lastId) : 0);
  else if (pairedWith !== undefined) noteConversationDeleted(ledger);
  Object.assign(notes, { [CREATED_AT]: meta.createdAt, isErased: undefined });
  const details = ledger.item('');
  if (!isRestored || !details.fields.size) ledger.observe(details, 'exists', EXISTS, true);
  return isRestored;
}
