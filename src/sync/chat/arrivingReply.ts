import type { MessageHandle } from '../../chat/storage/replica/index.js';
import { endCalls, isCall } from '../../models/message/parts.js';
import type { StoredMessage } from '../../chat/types.js';

/**
 * What other devices see of a reply that has been taken up again and is still arriving: what it
 * was, with its calls as they are now. So they offer no approval that has been given here, and a
 * call that is running is one that they never run.
 */
export async function asOthersSeeIt(stored: MessageHandle, now: StoredMessage) {
  const before = await stored.readBeforeReply();
  const parts = before.parts?.map((part, at) => (isCall(part) && now.parts?.[at]) || part);
  return { ...before, ...(parts && { parts: endCalls(parts, true) }) };
}
