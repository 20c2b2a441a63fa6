import type { Entry } from '../../fs/types.js';
import type { Hiding } from './useHiding.js';

/** Leaves out what is hidden, and puts folders first and `f9` before `f10`. */
export function forPeople(
  entries: readonly Entry[],
  { isHidden }: Hiding,
  locale: string | undefined,
): Entry[] {
  const collator = new Intl.Collator(locale, { numeric: true });
  return entries
    .filter(({ path }) => !isHidden(path))
    .sort(
      (a, b) =>
        Number(a.kind === 'file') - Number(b.kind === 'file') || collator.compare(a.name, b.name),
    );
}
