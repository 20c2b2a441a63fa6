// Finds what this device knows to exist and does not have, so that sync is not `idle` without it.
import type { Remote } from './Remote.js';
import type { Source } from './source.js';

/** A pack that has been partial for this long is an upload that was cut off, and was made again. */
const ABANDONED_MS = 3_600_000;

/** A sentence for the user, or `undefined` if nothing is missing. */
export function describeMissing(sources: Source[], remote: Remote): string | undefined {
  for (const { local, series } of sources) {
    const named = [...local.unfinished].map((doc) => local.heads.get(doc)?.missing).find(Boolean);
    if (named)
      return `Changes to ${named} have not arrived yet. Let the device that made them sync.`;
    const isUnread = remote
      .packsOf(series)
      .some(
        ({ name, isPartial, modifiedAt }) =>
          !(name in local.state.packs) && !(isPartial && Date.now() - modifiedAt > ABANDONED_MS),
      );
    if (isUnread) return 'Changes from another device have not all arrived yet.';
  }
  return undefined;
}
