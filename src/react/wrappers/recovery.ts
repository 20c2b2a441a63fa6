// Turns an editor's unsaved text into a record that outlasts the page, and such a record into text.
import { hashOf } from '../../base/hash.js';
import { loadMergeLines } from '../../fs/text/mergeLines.js';
import type { KeptEdit } from '../../wrappers/versioned/keptEdits.js';
import { difference } from '../../fs/text/difference.js';

/** A record is written at each key, which must stay quick. So a longer text is not kept whole. */
const MAX_WHOLE_LENGTH = 100_000;

export function partToKeep(text: string, base: string): Pick<KeptEdit, 'text' | 'head' | 'tail'> {
  if (text.length <= MAX_WHOLE_LENGTH) return { text, head: 0, tail: 0 };
  const { start, end, added } = difference(base, text);
  return { text: added, head: start, tail: base.length - end };
}

/**
 * Applies a kept edit to `current`, the file's text now. If another writer has changed the same
 * lines since, the edit is given as `aside` instead. `readBase` reads the version that was edited.
 */
export async function applyKept(
  edit: KeptEdit,
  current: string | null,
  readBase: () => Promise<string | undefined>,
): Promise<{ text: string } | { aside: string }> {
  const { head, tail } = edit;
  const hash = hashOf(current ?? '');
  const base = hash === edit.baseHash ? (current ?? '') : await readBase();
  if (base === undefined && head + tail > 0) return { aside: edit.text };
  const text = base ? base.slice(0, head) + edit.text + base.slice(base.length - tail) : edit.text;
  if (current === null || current === text || [edit.baseHash, edit.sentHash].includes(hash))
    return { text };
  const merged = base === undefined ? undefined : (await loadMergeLines())(text, base, current);
  return merged === undefined ? { aside: text } : { text: merged };
}
