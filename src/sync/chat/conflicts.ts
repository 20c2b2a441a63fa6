// The versions that have lost in a conversation, as a user sees and settles them.
import type { Snapshot } from '../../chat/storage/replica/index.js';
import { digestOf } from '../../base/digest.js';
import { MODEL_NOTES } from '../../models/message/modelNotes.js';
import { allVersions, makeTombstone, losersOf, winnerOf, type Item } from '../engine/items.js';
import type { Ledger } from '../engine/Ledger.js';
import { editsOf, joinClocks, type Version } from '../engine/versions.js';
import type { SyncConflict } from '../types.js';
import { keepsLosers, TITLE_WEIGHT, type Title } from './details.js';
import { fieldsOf, toPatch } from './messages.js';
import type { Visit } from './notes.js';

export interface Loss {
  id: string;
  kind: SyncConflict['kind'];
  item: Item;
  field: string;
  version: Version;
}

const titleIn = (version: Version | undefined) => (version?.value as Title | undefined)?.title;

function isAncestor(ledger: Ledger, uid: unknown, of: unknown): boolean {
  let item = ledger.items.get(of as string);
  for (let steps = ledger.items.size; item && item.uid !== uid && steps; steps--)
    item = item.fixed?.parent ? ledger.items.get(item.fixed.parent) : undefined;
  return !!item;
}

function kindOf(ledger: Ledger, item: Item, field: string, version: Version) {
  if (item.uid && MODEL_NOTES.includes(field)) return undefined;
  if (item.uid) return item.gone ? 'deleted' : 'edit';
  const winner = winnerOf(item, field);
  if (version.value === undefined) return undefined;
  if (field === 'leaf') {
    const leaf = ledger.items.get(version.value as string);
    return leaf?.id && !leaf.gone && !isAncestor(ledger, leaf.uid, winner?.value)
      ? 'branch'
      : undefined;
  }
  const isChosen =
    (version.weight ?? 0) > TITLE_WEIGHT.automatic && titleIn(version) !== titleIn(winner);
  return keepsLosers(field) && (field !== 'title' || isChosen) ? 'details' : undefined;
}

export function lossesIn(ledger: Ledger): Loss[] {
  return [...ledger.contested].flatMap((item) => {
    const losses = [...item.fields.keys()].sort().flatMap((field) =>
      losersOf(item, field).flatMap((version): Loss[] => {
        const kind = kindOf(ledger, item, field, version);
        const id = `c${digestOf([ledger.head.doc, item.uid, field, version.hash])}`;
        return kind ? [{ id, kind, item, field, version }] : [];
      }),
    );
    // The edited fields of a deleted message are one conflict. Only rival edits of a field add more.
    const isFirst = ({ field, version }: Loss) => winnerOf(item, field) === version;
    return item.gone ? losses.filter((loss, at) => !at || !isFirst(loss)) : losses;
  });
}

/** The versions that one conflict of a deleted message stands for. */
const editsIn = ({ item, field, version }: Loss): [string, Version][] =>
  winnerOf(item, field) === version
    ? Array.from(item.fields, ([name, [winner]]) => [name, winner as Version])
    : [[field, version]];

function editedFields(loss: Loss): Record<string, unknown> {
  const patch = toPatch(editsIn(loss).map(([field, { value }]) => [field, value]));
  const fields = Object.entries({ role: loss.item.fixed?.role, ...patch });
  return Object.fromEntries(fields.filter(([, value]) => value !== undefined));
}

export async function describe(
  { replica, convId, ledger }: Pick<Visit, 'replica' | 'convId' | 'ledger'>,
  conversation: Snapshot | undefined,
  loss: Loss,
): Promise<SyncConflict | undefined> {
  const { id, kind, item, field, version } = loss;
  const base = {
    id,
    kind,
    space: replica.name,
    convId,
    ...(conversation && { title: conversation.details.title }),
  };
  if (kind === 'deleted') return { ...base, lost: editedFields(loss) };
  if (!conversation) return undefined;
  const plain = (value: unknown) =>
    field === 'content'
      ? toPatch([[field, value]]).content
      : field === 'title' && !item.uid
        ? titleIn({ hash: '', value })
        : value;
  if (kind === 'details')
    return {
      ...base,
      field,
      lost: plain(version.value),
      kept: plain(winnerOf(item, field)?.value),
    };
  const messageId = (kind === 'branch' ? ledger.items.get(version.value as string) : item)?.id ?? 0;
  if (!conversation.isLive(messageId) || (kind === 'branch' && conversation.isOnBranch(messageId)))
    return undefined;
  const [stored] = await conversation.messages([messageId]);
  if (!stored || stored.isDeleted) return undefined;
  const message = await stored.read();
  if (kind === 'branch') return { ...base, messageId, lost: message.content };
  return {
    ...base,
    field,
    messageId,
    lost: plain(version.value),
    kept: plain(fieldsOf(message).get(field)),
  };
}

/** Changes the ledger, which the caller then saves and applies. */
export async function settleLoss(visit: Visit, loss: Loss, restores: boolean): Promise<void> {
  const { replica, convId, ledger } = visit;
  const { item, field, version } = loss;
  if (item.gone) {
    // The old message stays deleted, so the edit comes back as a new one at the end.
    if (restores) await replica.add(convId, editedFields(loss));
    const settled = editsIn(loss);
    const twins = allVersions(item).filter(([name, { hash }]) =>
      settled.some(([other, each]) => other === name && each.hash === hash),
    );
    makeTombstone(item, joinClocks(twins.map(([, each]) => editsOf(each))));
    ledger.head.hasErased = true;
    return ledger.send(item);
  }
  const winner = winnerOf(item, field) as Version;
  const both = (item.fields.get(field) ?? []).filter(({ hash }) =>
    [winner.hash, version.hash].includes(hash),
  );
  const chosen = restores ? version : winner;
  ledger.put(item, field, { ...chosen, weight: winner.weight, clock: ledger.clockAfterEdit(both) });
}
