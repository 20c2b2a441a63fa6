// Fills in a timeline's older history, or a gap in it, from the app's server.
import { invalidArgument } from '../../../base/arguments.js';
import { boundOf, END, isBefore, isGapBetween, START } from '../../storage/format/gaps.js';
import { comparePlaces, type Place } from '../../storage/format/places.js';
import type { Space } from '../../storage/Space.js';
import { addMessages } from '../../storage/write/add.js';
import { closeGaps } from '../../storage/write/gaps.js';
import { markRead } from '../../storage/write/markRead.js';
import type { StoredInput, StoredMessage } from '../../types.js';
import type { Scope } from '../scope.js';

/** Stands for a message that was deleted here, from which the server can still page back. */
export const standIn = ([ts, key]: Place): StoredMessage => ({
  ...{ id: 0, role: 'user', content: '', parentId: null },
  ...{ ts, key },
});

/** What is stored before a place. `isJoined` says that the message before it is there. */
const lookBefore = ({ reader }: Space, folder: string, from: Place) =>
  reader.read(folder, async (now) => {
    const { gaps, createdAt } = now.meta;
    const walk = { from, towards: 'older', limit: 1 } as const;
    const [line] = await reader.lines(now, await (await reader.order()).walk(now, walk));
    const isJoined = !!line && !isGapBetween(gaps, boundOf(line), from);
    const isMissed = !!gaps?.some(({ after }) => after && isBefore(after, from));
    return { createdAt, isJoined, isMissed };
  });

/** Stores the page before `first`, or else the newest. Gives `false` once there is nothing older. */
export async function fetchOlderPage(
  { space, options, set }: Scope,
  convId: string,
  first: StoredMessage | undefined,
  signal: AbortSignal,
): Promise<boolean> {
  const origin = first ? boundOf(first) : END;
  const look = () => lookBefore(space, space.folderOf(convId), origin);
  const before = await look();
  if (signal.aborted) return true;
  set({ filling: 'fetching', olderError: null });
  for (let oldest = first; ;) {
    const answer: unknown = await options.fetchOlder?.({ convId, oldest, signal });
    if (signal.aborted) return true;
    if (!Array.isArray(answer))
      throw invalidArgument('What fetchOlder returns', 'an array of messages', answer);
    // A conversation that was deleted meanwhile must not come back.
    if (before && (await look())?.createdAt !== before.createdAt) return true;
    const [messages, end] = [answer as StoredInput[], oldest ? boundOf(oldest) : END];
    const inputs = messages.map((each, index) => [`fetchOlder's message ${index}`, each] as const);
    const { added } = await addMessages(space, convId, inputs, {
      patchesKnown: true,
      gapBefore: true,
    });
    const places = messages.map(boundOf).sort(comparePlaces);
    const [start] = places;
    // Some servers count `oldest` itself as a part of the page.
    if (!start || (!comparePlaces(start, end) && places.length === 1)) {
      await closeGaps(space, convId, START, end);
      return false;
    }
    if (!isBefore(start, end)) {
      if (!before?.isMissed) return added > 0;
      throw invalidArgument(
        'What fetchOlder returns',
        'messages that are older than oldest',
        answer,
      );
    }
    await closeGaps(space, convId, start, end);
    // History that the user has paged back to is not news, but what was missed in a gap is.
    if (added && !before?.isMissed) await markRead(space, convId, places.at(-1)?.[1]);
    if (added || (await look())?.isJoined) return true;
    // Every message of the page was deleted here, so the one before it is asked for.
    oldest = standIn(start);
  }
}
