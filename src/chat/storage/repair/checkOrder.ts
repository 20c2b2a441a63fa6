import { hasCode } from '../../../base/errors.js';
import { sameJson } from '../../../base/json.js';
import { loadConversation, type Conversation } from '../format/conversation.js';
import { NO_ORDER } from '../format/places.js';
import type { Reader } from '../read/Reader.js';

/** Whether a timeline's files give the same order as its lines do. */
export async function isOrderSound(reader: Reader, conversation: Conversation): Promise<boolean> {
  if (!conversation.meta.order) return true;
  // The reader drops an order whose file is lost, so this starts from what is stored.
  const stored = await loadConversation(reader.fs, conversation.folder);
  if (typeof stored !== 'object') return true;
  try {
    for (const file of stored.meta.sorted?.files ?? [])
      await (await reader.order()).file(stored.folder, file);
  } catch (error) {
    if (hasCode(error, 'CORRUPT')) return false;
    throw error;
  }
  const walk = { towards: 'newer', limit: Infinity } as const;
  const fromLines = { ...stored, meta: { ...stored.meta, sorted: NO_ORDER } };
  return sameJson(await reader.walk(stored, walk), await reader.walk(fromLines, walk));
}
