// Where the keys of the ARIA tree pattern lead.
import { parentOf } from '../../fs/paths.js';
import type { Entry } from '../../fs/types.js';
import { indexAfterKey } from '../common/keys.js';

const TYPING_MS = 700;

/** The row that an arrow, Home or End key leads to, where it does not open or close a folder. */
export function rowAfterKey(key: string, entries: readonly Entry[], index: number) {
  const path = entries[index]?.path ?? '/';
  if (key === 'ArrowLeft') return entries.find((entry) => entry.path === parentOf(path));
  if (key !== 'ArrowRight') return entries[indexAfterKey(key, index, entries.length) ?? -1];
  const next = entries[index + 1];
  return next && parentOf(next.path) === path ? next : undefined;
}

/** Returns a function that finds the next row whose name starts with the letters typed in a run. */
export function createTypeAhead() {
  let [typed, typedAt] = ['', 0];
  return (letter: string, entries: readonly Entry[], index: number): Entry | undefined => {
    const isRun = Date.now() - typedAt < TYPING_MS && typed !== letter.toLowerCase();
    [typed, typedAt] = [(isRun ? typed : '') + letter.toLowerCase(), Date.now()];
    const matches = ({ name }: Entry) => name.toLowerCase().startsWith(typed);
    return entries.slice(index + (isRun ? 0 : 1)).find(matches) ?? entries.find(matches);
  };
}
