// Gives one entry of the outbox to the app, and stores what its server has made of it.
import { isRecord } from '../../../base/arguments.js';
import { hasCode, ifFound } from '../../../base/errors.js';
import { record } from '../../../base/fields.js';
import { sameJson } from '../../../base/json.js';
import { isResponse, reasonOf } from '../../../models/reading/outcome.js';
import { checkFields, isOutdated } from '../../storage/format/messageInput.js';
import type { Space } from '../../storage/Space.js';
import { change as changeConversation } from '../../storage/write/change.js';
import { EditBuilder } from '../../storage/write/EditBuilder.js';
import { eraseLine, type Patch } from '../../storage/write/lineEdits.js';
import { changeMessage, findLine } from '../../storage/write/message.js';
import type { StoredMessage } from '../../types.js';
import type { ViewOptions } from '../state.js';
import { changeEntry, patchOf, type Change, type Waiting } from './Outbox.js';

/** These statuses of 400 to 499 may pass: a login has expired, or the server is busy. */
const PASSING_STATUSES = [401, 408, 425, 429];

export const isUnsent = ({ $delivery }: StoredMessage): boolean =>
  $delivery === 'pending' || $delivery === 'failed';

export const briefly = (reason: unknown): string => reasonOf(reason).slice(0, 1000);

/** Calls `deliver` or `deliverChange`. It throws if the entry must be tried again. */
export async function ask(
  { deliver, deliverChange }: ViewOptions,
  { convId, key, change }: Waiting,
  message: StoredMessage,
  signal: AbortSignal,
): Promise<unknown> {
  const answer: unknown = await (change
    ? deliverChange?.({
        ...{ convId, key, changeId: change.id, type: change.type, signal },
        ...(change.type === 'update' && { patch: structuredClone(patchOf(change)) }),
        ...(change.data !== undefined && { data: structuredClone(change.data) }),
      })
    : deliver?.({ convId, message, signal }));
  if (!isResponse(answer)) return answer;
  if (answer.ok) return undefined;
  const { status } = answer;
  const reason = `The server answered ${status}.`;
  if (status < 400 || status >= 500 || PASSING_STATUSES.includes(status)) throw new Error(reason);
  return { refused: reason };
}

function refusalIn(answer: unknown): string | undefined {
  const { refused } = record(answer);
  return refused || refused === '' ? briefly(refused) : undefined;
}

/** The fields in an answer. The server has what it was sent even if they cannot be stored. */
function fieldsIn(answer: unknown): Patch {
  if (!isRecord(answer)) return {};
  const { key, parentId, refused, ...fields } = answer;
  try {
    return checkFields('The answer of the server', fields);
  } catch (error) {
    console.warn(`cubbyfs: ${reasonOf(error)}`);
    return {};
  }
}

export async function patchMessage(
  space: Space,
  { convId, key }: Waiting,
  patchFor: (now: StoredMessage) => Patch | undefined,
): Promise<void> {
  const decide = (now: StoredMessage) => {
    const patch = patchFor(now);
    return patch && { patch };
  };
  await ifFound(changeMessage(space, convId, key, decide, { bump: false }));
}

/** Unlike `deleteMessage`, this never brings back a conversation that was deleted meanwhile. */
const eraseMessage = (space: Space, { convId, key }: Waiting) =>
  changeConversation(
    space,
    convId,
    async (found, stamp) => {
      const line = found && (await findLine(space, found, key));
      if (!line) return { result: undefined };
      const edit = new EditBuilder(space, found, stamp);
      await eraseLine(edit, line);
      return { result: undefined, edit: await edit.finish() };
    },
    { bump: false },
  );

function afterSending(answer: unknown, now: StoredMessage): Patch | undefined {
  const reason = refusalIn(answer);
  const fields = reason === undefined ? fieldsIn(answer) : { $delivery: 'failed', $error: reason };
  const patch = isOutdated(fields, now) ? {} : fields;
  // A receipt may have overtaken the answer, and must not be undone by it.
  if (!isUnsent(now))
    return reason === undefined ? { ...patch, $delivery: now.$delivery } : undefined;
  return { $delivery: 'sent', $error: undefined, ...patch };
}

function afterUpdate(change: Change, answer: unknown, now: StoredMessage): Patch | undefined {
  const { was } = change;
  // With `data` the patch was only a guess at the result, so what the server has said since holds.
  const guessed = Object.entries(patchOf(change)).filter(
    ([field]) => !was || sameJson(was[field], now[field]),
  );
  const fields = record(answer).key === now.key ? fieldsIn(answer) : {};
  return isOutdated(fields, now) ? undefined : { ...Object.fromEntries(guessed), ...fields };
}

/** Stores the outcome of an entry, and takes it out of the outbox unless it is a refused change. */
export async function settle(space: Space, entry: Waiting, answer: unknown): Promise<void> {
  const { file, convId, key, change } = entry;
  const refused = refusalIn(answer);
  if (!change) await patchMessage(space, entry, (now) => afterSending(answer, now));
  else if (refused !== undefined) {
    const kept = changeEntry(convId, key, { ...change, refused });
    // An entry that was erased meanwhile, as by signing out, stays erased.
    return void (await space.fs
      .writeJson(file.path, kept, { ifVersion: file.version })
      .catch(
        (error: unknown) =>
          hasCode(error, 'CONFLICT', 'NOT_FOUND') || Promise.reject(error as Error),
      ));
  } else if (change.type === 'delete') await eraseMessage(space, entry);
  else await patchMessage(space, entry, (now) => afterUpdate(change, answer, now));
  await space.fs.rm(file.path, { force: true });
}
