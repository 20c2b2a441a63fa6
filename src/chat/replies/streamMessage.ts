import { checkRecord } from '../../base/arguments.js';
import { addMessages, type AddOptions } from '../storage/write/add.js';
import type { ReplyOwner } from '../storage/write/EditBuilder.js';
import type { Space } from '../storage/Space.js';
import type { StoredMessage, StoredInput, StoredFields, StreamOptions } from '../types.js';
import { openSource, readSource } from '../../models/reading/source.js';
import { writeReply } from './writeReply.js';

/** Adds the message that a new reply grows in. A key that is taken gives the earlier message. */
export async function addReply(
  space: Space,
  convId: string,
  fields: StoredInput,
  options: AddOptions & { owner: ReplyOwner },
) {
  const input = { ...fields, role: fields.role ?? 'assistant', status: 'streaming' };
  const { messages, added } = await addMessages(space, convId, [['message', input]], options);
  return { message: messages[0] as StoredMessage, isOpen: added > 0 };
}

export async function streamMessage(
  space: Space,
  { convId, source: given, message: fields = {}, signal }: StreamOptions<StoredFields>,
  onProgress: () => void,
): Promise<StoredMessage> {
  checkRecord('message', fields);
  const source = openSource('source', given);
  try {
    return await writeReply(space, {
      convId,
      signal,
      onProgress,
      open: (owner) => addReply(space, convId, fields, { owner }),
      fill: (reply) => readSource(source, reply, reply.signal),
    });
  } finally {
    source.cancel();
  }
}
