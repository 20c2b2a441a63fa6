// Calls that change one stored message.
import { checkInteger, checkOptional, checkString } from '../../../base/arguments.js';
import { FsError } from '../../../base/errors.js';
import { sameJson } from '../../../base/json.js';
import { removal } from '../../../fs/directories.js';
import { noSuchConversation, noSuchMessage, type Conversation } from '../format/conversation.js';
import { digestOf } from '../../../base/digest.js';
import type { Line } from '../format/line.js';
import { checkFields } from '../format/messageInput.js';
import { earlyPath } from '../format/names.js';
import { isActive, newestUnder } from '../format/tree.js';
import { findKeys } from '../read/keys.js';
import type { Space } from '../Space.js';
import type { StoredMessage, StoredInput } from '../../types.js';
import { writeInOrder } from './callOrder.js';
import { change, type ChangeOptions, type Plan } from './change.js';
import { checkNewConvId, EditBuilder, newConversation } from './EditBuilder.js';
import { eraseLine, patchLine, type MessageChange, type Patch } from './lineEdits.js';

/** A message's id, or its key. */
export type Target = number | string;

export function checkTarget({
  id,
  key,
}: {
  id?: number | undefined;
  key?: string | undefined;
}): Target {
  if (id === undefined && key !== undefined) return (checkString('key', key), key);
  checkInteger('id', id, 1);
  return id;
}

/** The line of a message, which may be a tombstone, or `undefined` if there never was one. */
export async function findLine(
  { reader }: Space,
  conversation: Conversation,
  target: Target,
): Promise<Line | undefined> {
  const id =
    typeof target === 'number'
      ? target
      : (await findKeys(reader, conversation, [target], true)).get(target);
  return id && id <= conversation.meta.lastId
    ? (await reader.lines(conversation, [id]))[0]
    : undefined;
}

/**
 * Changes a message in one atomic step. `decide` sees it as it is now, and may be asked again after
 * a lost race. If it gives nothing, nothing changes.
 */
export function changeMessage(
  space: Space,
  convId: string,
  target: Target,
  decide: (current: StoredMessage, line: Line) => MessageChange | undefined,
  options?: ChangeOptions,
) {
  const plan: Plan<{ message: StoredMessage; isChanged: boolean }> = async (before, stamp) => {
    if (!before) throw noSuchConversation(convId);
    const old = await findLine(space, before, target);
    if (!old || old.$deleted) throw noSuchMessage(before, target);
    const current = await space.reader.message(before, old);
    const decision = decide(current, old);
    if (!decision) return { result: { message: current, isChanged: false } };
    const edit = new EditBuilder(space, before, stamp);
    const message = await patchLine(edit, old, current, decision);
    return { result: { message, isChanged: true }, edit: await edit.finish() };
  };
  return change(space, convId, plan, options);
}

/** Checks and copies a patch now. The function that this gives checks it against the message. */
export function checkPatch(input: StoredInput): (current: StoredMessage) => Patch {
  const fields = checkFields('patch', input);
  const patch = {
    ...Object.fromEntries(Object.keys(input).map((field) => [field, undefined])),
    ...fields,
  };
  const fixed = { parentId: fields.parentId, key: fields.key, $attachments: input.$attachments };
  return (current) => {
    for (const [field, value] of Object.entries(fixed)) {
      if (value === undefined || sameJson(value, current[field])) continue;
      const message = `patch.${field} cannot be changed. Add a new message instead.`;
      throw new FsError('INVALID_ARGUMENT', { message });
    }
    return patch;
  };
}

/** A patch is an object, or a function that makes one from a copy of the message. */
export async function updateMessage(
  space: Space,
  convId: string,
  target: Target,
  {
    patch,
    bump,
  }: { patch: StoredInput | ((message: StoredMessage) => StoredInput); bump?: boolean | undefined },
): Promise<StoredMessage> {
  checkOptional('bump', bump, 'boolean');
  const patchFor =
    typeof patch === 'function'
      ? (current: StoredMessage) => checkPatch(patch(structuredClone(current)))(current)
      : checkPatch(patch);
  const decide = (current: StoredMessage) => ({ patch: patchFor(current) });
  return (await writeInOrder(space, () => changeMessage(space, convId, target, decide, { bump })))
    .message;
}

/** A key that has not arrived yet gets a tombstone too, so that `putMessages` passes it over. */
export function deleteMessage(
  space: Space,
  convId: string,
  target: Target,
  bump?: boolean,
): Promise<void> {
  checkOptional('bump', bump, 'boolean');
  const plan: Plan<void> = async (found, stamp) => {
    if (!found && typeof target === 'number') throw noSuchConversation(convId);
    if (!found) checkNewConvId(convId);
    const before = found ?? newConversation(space, convId, stamp, space.settings.order);
    const old = await findLine(space, before, target);
    if (!old && typeof target === 'number') throw noSuchMessage(before, target);
    const edit = new EditBuilder(space, before, stamp);
    if (old) await eraseLine(edit, old);
    else edit.append({ $deleted: true, $keyDigest: digestOf(target) });
    if (before.meta.hasEarlyFields)
      edit.follow.push(removal(earlyPath(before.folder, digestOf(target))));
    return { result: undefined, edit: await edit.finish() };
  };
  return writeInOrder(space, () => change(space, convId, plan, { bump }));
}

export function switchBranch(space: Space, convId: string, id: number): Promise<void> {
  const plan: Plan<void> = async (before, stamp) => {
    if (!before) throw noSuchConversation(convId);
    const line = await findLine(space, before, id);
    if (!line || line.$deleted) throw noSuchMessage(before, id);
    if (before.meta.order ?? isActive(before.meta, id)) return { result: undefined };
    const edit = new EditBuilder(space, before, stamp);
    edit.setDetails({ leaf: newestUnder(before.meta, id) });
    return { result: undefined, edit: await edit.finish() };
  };
  return writeInOrder(space, () => change(space, convId, plan));
}
