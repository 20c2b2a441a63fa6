// A `$summary` holds the words of earlier messages. Its `$covers` is `[count, digest]`, by which any
// device can tell whether those messages are still what they were.
import type { StoredMessage } from './types.js';
import { digestOf, sorted } from '../../base/digest.js';

/** All that a summary can have taken from a message. */
export const wordsOf = ({ role, content, parts }: StoredMessage): unknown => [
  role,
  content,
  sorted(parts),
];

/** How many messages a summary was made from, or 0 if that is not recorded. */
export const coveredCount = ({ $covers }: Record<string, unknown>): number =>
  Array.isArray($covers) && Number.isSafeInteger($covers[0]) ? Math.max(Number($covers[0]), 0) : 0;

/**
 * The `$covers` of a summary of the last `count` of these messages. The message before them counts
 * too, since the summary was built on the one that it holds.
 */
export function coversOf(branch: StoredMessage[], count: number): [count: number, digest: string] {
  const earlier = branch.at(-count - 1)?.$summary ?? '';
  return [count, digestOf([earlier, branch.slice(-count).map(wordsOf)])];
}

/** Whether the summary on the last of these messages was made from them as they are now. */
export function isCurrent(branch: StoredMessage[]): boolean {
  const last = branch.at(-1) as StoredMessage;
  const count = coveredCount(last);
  return !count || coversOf(branch, count)[1] === (last.$covers as unknown[])[1];
}
