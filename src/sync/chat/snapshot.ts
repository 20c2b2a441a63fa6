import type { Conversation } from '../../chat/storage/format/conversation.js';
import type { Line } from '../../chat/storage/format/line.js';
import { endCalls, isCall } from '../../models/message/parts.js';
import type { Reader } from '../../chat/storage/read/Reader.js';
import type { Message } from '../../chat/types.js';

/**
 * What other devices see of a reply that has been taken up again and is still arriving: what it
 * was, with its calls as they are now. So they offer no approval that has been given here, and a
 * call that is running is one that they never run.
 */
export async function snapshotOf(
  reader: Reader,
  conversation: Conversation,
  line: Line,
  now: Message,
) {
  const before = await reader.message(conversation, { ...line, $reply: undefined });
  const parts = before.parts?.map((part, at) => (isCall(part) && now.parts?.[at]) || part);
  return { ...before, ...(parts && { parts: endCalls(parts, true) }) };
}
