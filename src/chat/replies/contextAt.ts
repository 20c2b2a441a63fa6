import { checkInteger } from '../../base/arguments.js';
import { toFsError } from '../../base/errors.js';
import type { Space } from '../storage/Space.js';
import { noSuchConversation } from '../storage/format/conversation.js';
import type { PageRange } from '../storage/format/tree.js';
import { summaryOf } from '../storage/read/summaries.js';
import type { Context } from '../../models/respond.js';

/** The context for the branch that ends at `leaf`. A deleted conversation is `NOT_FOUND`. */
export async function contextAt(
  space: Space,
  convId: string,
  leaf: number,
  signal: AbortSignal,
): Promise<Context> {
  const { reader, fs } = space;
  async function page(range: PageRange) {
    try {
      checkInteger('limit', range.limit, 1);
      return (await reader.read(space.folderOf(convId), (now) => reader.page(now, range))) ?? [];
    } catch (error) {
      throw toFsError(error);
    }
  }
  const conversation = await summaryOf(space, convId);
  if (!conversation) throw noSuchConversation(convId);
  return {
    convId,
    conversation,
    history: (limit = Number.MAX_SAFE_INTEGER) => page({ leaf, limit }),
    firstMessages: (limit) => page({ leaf, limit, afterId: 0 }),
    readAttachment: ({ path }) => fs.readFile(path),
    tools: [],
    signal,
  };
}
