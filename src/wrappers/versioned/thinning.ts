// Chooses the versions that a file loses once it has too many.
import type { Kept } from './history.js';

/** This many of the newest always stay, as far as `keep` allows, counting the one being added. */
const NEWEST_COUNT = 5;
/** Younger versions count as this old, so that autosaves do not outweigh old versions by being new. */
const MIN_AGE_MS = 600_000;
/** Writes that all come within this time are a program's, and not a person's sitting. */
const BURST_MS = 5000;
const DAY_MS = 86_400_000;

/**
 * A version is worth the time for which it was the file's content, as a share of the time since. So
 * autosaves go first, the text that a sitting began from stays, and old versions thin out. `kept` is
 * newest first, and `room` is how many of them may stay.
 */
export function versionsToDrop(kept: Kept[], room: number, now = Date.now()): Kept[] {
  const valued = kept.map((version, at) => {
    // The copy was made when the content was replaced, unless a backup has made it again since.
    const replacedAt = Math.min(version.stored.modifiedAt, kept[at - 1]?.modifiedAt ?? Infinity);
    const ageMs = now - replacedAt;
    // A file that is new today has no long-standing text yet, so its first stands in for that.
    const isStart = at === kept.length - 1 && ageMs > BURST_MS && ageMs < DAY_MS;
    const lifeMs = Math.max(replacedAt - version.modifiedAt, 1000);
    return { version, worth: isStart ? Number.MAX_VALUE : lifeMs / Math.max(ageMs, MIN_AGE_MS) };
  });
  const newestCount = Math.min(NEWEST_COUNT - 1, room);
  return valued
    .slice(newestCount)
    .sort((a, b) => b.worth - a.worth)
    .slice(room - newestCount)
    .map(({ version }) => version);
}
