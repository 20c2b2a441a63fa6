// Fills in a timeline's older history from the app's server.
import { invalidArgument } from '../../base/arguments.js';
import { comparePlaces, placeOf } from '../storage/format/places.js';
import type { StoredMessage, StoredInput } from '../types.js';
import { addMessages } from '../storage/write/add.js';
import { change } from '../storage/write/change.js';
import { EditBuilder } from '../storage/write/EditBuilder.js';
import { markRead } from '../storage/write/markRead.js';
import type { Scope } from './scope.js';

const placeOfInput = ({ ts, key = '' }: StoredInput) => placeOf({ id: 0, ts, key });

/** Stores the page before the oldest stored message. Gives `false` once there is nothing older. */
export async function fetchOlderPage(
  { space, options }: Scope,
  convId: string,
  signal: AbortSignal,
): Promise<boolean> {
  const { reader } = space;
  const readStart = () =>
    reader.read(space.folderOf(convId), async (now) => ({
      meta: now.meta,
      first: (await reader.page(now, { afterId: 0, limit: 1 }))[0],
    }));
  const before = await readStart();
  for (let oldest = before?.first; ;) {
    const messages: unknown = await options.fetchOlder?.({ convId, oldest, signal });
    if (signal.aborted) return true;
    if (!Array.isArray(messages))
      throw invalidArgument('What fetchOlder returns', 'an array of messages', messages);
    // A conversation that was deleted meanwhile must not come back.
    if (before && (await readStart())?.meta.createdAt !== before.meta.createdAt) return true;
    if (!messages.length) break;
    const inputs = (messages as StoredInput[]).map(
      (each, index) => [`fetchOlder's message ${index}`, each] as const,
    );
    const { added } = await addMessages(space, convId, inputs, { patchesKnown: true });
    const sorted = (messages as StoredInput[]).toSorted((a, b) =>
      comparePlaces(placeOfInput(a), placeOfInput(b)),
    );
    // History that the user has paged back to is not news.
    if (added) await markRead(space, convId, sorted.at(-1)?.key);
    if (added) return true;
    // Every message of the page was deleted here, so the one before it is asked for.
    const next = {
      id: 0,
      role: 'user',
      content: '',
      parentId: null,
      ...sorted[0],
    } as StoredMessage;
    if (oldest && comparePlaces(placeOfInput(next), placeOfInput(oldest)) >= 0) return false;
    oldest = next;
  }
  await change(space, convId, async (found, stamp) => {
    const edit = found && new EditBuilder(space, found, stamp);
    edit?.setDetails({ hasAllHistory: true });
    return { result: undefined, edit: await edit?.finish() };
  });
  return false;
}
