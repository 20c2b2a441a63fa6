import { extractsOf } from '../../../models/message/modelNotes.js';
import type { StoredMessage } from '../../types.js';

/** The texts of a message that are searched: its content, and then each attached document. */
export const textsOf = (
  message: Partial<StoredMessage>,
): { text: unknown; attachment?: string }[] => [
  { text: message.content },
  ...extractsOf(message).map(({ name, text }) => ({ text, attachment: name })),
];
