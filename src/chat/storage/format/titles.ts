// Automatic titles. They are made from a message, so they must not outlive its text.
import type { Meta } from './meta.js';
import type { StoredMessage } from '../../types.js';

export const DEFAULT_TITLE = 'New Chat';
const TITLE_LENGTH = 60;

/** The message's first line, cut short, or else the name of its first file. */
export function titleOf({
  content,
  $attachments,
}: Pick<StoredMessage, 'content' | '$attachments'>) {
  const line = content.trim().split('\n', 1)[0] || $attachments?.[0]?.name;
  const characters = Array.from(line?.slice(0, TITLE_LENGTH * 2 + 1) ?? '');
  return characters.length > TITLE_LENGTH
    ? `${characters.slice(0, TITLE_LENGTH).join('').trimEnd()}…`
    : line;
}

/** Whether nobody has named the conversation yet. */
export const isUntitled = ({ title, autoTitle }: Pick<Meta, 'title' | 'autoTitle'>): boolean =>
  title === DEFAULT_TITLE && autoTitle !== null;

/** Whether the title was made from this message. Release 0.1.0 kept no record of that. */
export const isTitledAfter = ({ title, autoTitle }: Meta, id: number, message?: StoredMessage) =>
  autoTitle === undefined
    ? message?.role === 'user' && title === titleOf(message)
    : autoTitle?.id === id && autoTitle.title === title;

/** The details that name a conversation after `message`, or with none give it the default title. */
export function titleAfter(message: StoredMessage | undefined): Pick<Meta, 'title' | 'autoTitle'> {
  const title = message && titleOf(message);
  return message && title
    ? { title, autoTitle: { id: message.id, title } }
    : { title: DEFAULT_TITLE, autoTitle: undefined };
}

/** Whether a model may name the conversation: neither a user nor a model has done so. */
export const awaitsModelTitle = (meta: Meta): boolean =>
  isUntitled(meta) || (meta.autoTitle?.title === meta.title && !meta.autoTitle.byModel);
