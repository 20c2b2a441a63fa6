// The two things that can happen to a stored message: it is patched, or it is erased.
import { entriesIn, removal } from '../../../fs/directories.js';
import { digestOf } from '../../../base/digest.js';
import { fingerprintOf, keepFingerprints } from '../format/fingerprints.js';
import { filesOf, type Line } from '../format/line.js';
import { draftPrefix } from '../format/names.js';
import { endCalls, textOf, withText } from '../../../models/message/parts.js';
import { isTitledAfter, titleAfter } from '../format/titles.js';
import { isActive, newestUnder, parentOf, tipOf } from '../format/tree.js';
import { readBody, toMessage } from '../read/Reader.js';
import type { StoredMessage } from '../../types.js';
import type { EditBuilder, ReplyOwner } from './EditBuilder.js';
import { draftErasure } from './erasure.js';

/** Checked fields. One that is `undefined` is removed, unless every message needs it. */
export type Patch = Record<string, unknown>;

export interface MessageChange {
  patch: Patch;
  /** The change ends a reply that the caller owns. */
  isOwner?: boolean;
  /** The message becomes a reply that is arriving again, with this owner. */
  reopensFor?: ReplyOwner;
}

const REQUIRED = ['id', 'role', 'content', 'ts', 'parentId', 'key', '$attachments'];

/** The message after a patch. `content` and the text parts are kept in agreement. */
export function patched(message: StoredMessage, patch: Patch): StoredMessage {
  const next = { ...message };
  for (const [field, value] of Object.entries(patch)) {
    // Defining keeps a field named "__proto__" as data, where assigning would not.
    if (value !== undefined)
      Object.defineProperty(next, field, {
        value,
        enumerable: true,
        writable: true,
        configurable: true,
      });
    else if (!REQUIRED.includes(field)) Reflect.deleteProperty(next, field);
  }
  if (patch.parts && next.parts && patch.content === undefined) next.content = textOf(next.parts);
  else if (!patch.parts && next.parts && next.content !== message.content)
    next.parts = withText(next.parts, next.content);
  return next;
}

/** What is due whenever a line is replaced. `message` is absent if it could not be read. */
async function leaveOld(
  edit: EditBuilder,
  old: Line,
  message: StoredMessage | undefined,
): Promise<void> {
  const { fs } = edit.space;
  const { folder } = edit.before;
  // By this, an import knows a message with no key again after it has been changed.
  if (message && old.key === undefined && !old.$reply)
    edit.commit.push(keepFingerprints(folder, old, [fingerprintOf(message, message.$attachments)]));
  if (fs.capabilities.atomicBatch) return;
  // A change that was cut short may have left a body or a reply that the line does not name.
  const named = filesOf(folder, old);
  const lists = await Promise.all(
    ['bodies', 'replies'].map((name) => entriesIn(fs, `${folder}/${name}`)),
  );
  for (const { name, path } of lists.flat())
    if (name.startsWith(`${old.id}-`) && !named.includes(path)) edit.follow.push(removal(path));
}

/** Patches the message `current`, whose line is `old`, and gives it as it will be. */
export async function patchLine(
  edit: EditBuilder,
  old: Line,
  current: StoredMessage,
  { patch, isOwner, reopensFor }: MessageChange,
): Promise<StoredMessage> {
  const { before, next, space } = edit;
  const endsReply = patch.content !== undefined || 'parts' in patch || 'status' in patch;
  const isArriving = !!old.$reply && current.status === 'streaming';
  const message = patched(current, patch);
  if (isArriving && endsReply && !isOwner) {
    if (message.status === 'streaming') message.status = 'stopped';
    if (message.parts) message.parts = endCalls(message.parts, true);
  }
  // A reply that is still arriving takes other fields without being disturbed.
  const keepsReply = isArriving && !endsReply;
  const fields = keepsReply
    ? patched(toMessage(before, { ...(await readBody(space.fs, before.folder, old)) }), patch)
    : message;
  const $reply = reopensFor
    ? await edit.startReply(old.id, reopensFor)
    : keepsReply
      ? old.$reply
      : undefined;
  // An automatic title follows the text that it was made from.
  if (message.content !== current.content && isTitledAfter(next.meta, old.id, current))
    edit.setDetails(titleAfter(message));
  await leaveOld(edit, old, current);
  edit.replace(
    old,
    { ...fields, $reply, parentId: old.parentId, $attachments: old.$attachments },
    message,
  );
  edit.follow.push(
    ...filesOf(before.folder, {
      $body: old.$body,
      $reply: keepsReply ? undefined : old.$reply,
    }).map(removal),
  );
  return message;
}

/** Puts a tombstone in the place of `old`. Doing so again finishes an erasure that was cut short. */
export async function eraseLine(edit: EditBuilder, old: Line): Promise<void> {
  const { before, next, space } = edit;
  const { meta } = next;
  const { id, parentId, $body, $reply } = old;
  // A damaged message must still be deletable, and then its text is not known.
  const message = old.$deleted
    ? undefined
    : await space.reader.message(before, old).catch(() => undefined);
  // After a deletion that was cut short, the branch still ends at the tombstone.
  const wasTip = !meta.order && (tipOf(meta) === id || (isActive(meta, id) && tipOf(meta) < id));
  await leaveOld(edit, old, message);
  // The tombstone names the files, so that they can be found again if their removal is cut short.
  const $attachments = old.$attachments?.map(({ path }) => ({ path }));
  const $keyDigest = old.key === undefined ? old.$keyDigest : digestOf(old.key);
  const ts = meta.order && old.ts;
  edit.replace(
    old,
    { id, parentId, ts, $deleted: true, $keyDigest, $body, $reply, $attachments } as Line,
    undefined,
  );
  // Other branches from its parent would otherwise be out of reach.
  if (wasTip) meta.leaf = newestUnder(meta, parentOf(meta, id));
  if (isTitledAfter(meta, id, message)) {
    const opening = await space.reader.page(before, { afterId: 0, limit: 20 });
    edit.setDetails(
      titleAfter(opening.find((each) => each.role === 'user' && !edit.replaced.has(each.id))),
    );
  }
  edit.follow.push(...filesOf(before.folder, old).map(removal));
  edit.follow.push(...(await draftErasure(space, `${draftPrefix(meta.convId)}edit-${id}.`)));
}
