// Few providers take a picture in a tool's result, and all take one from the user. So the pictures
// of a step follow its results, in a message of their own.
import { records, string } from '../../base/fields.js';
import { toolNameOf } from '../message/parts.js';
import type { StoredPart } from '../message/types.js';
import type { TidyMessage } from './tidy.js';

const UNSEEN = '[The result has a picture, which is left out, because you cannot see pictures.]';

export const hasPictures = (part: StoredPart): boolean => records(part.$pictures).length > 0;

export function withToolPictures(message: TidyMessage, canSee: boolean): TidyMessage[] {
  const messages: TidyMessage[] = [];
  let parts: StoredPart[] = [];
  let pictures: StoredPart[] = [];
  function endStep() {
    const id = messages.length ? `${message.id}-${messages.length}` : message.id;
    if (parts.length) messages.push({ ...message, id, parts });
    if (pictures.length) messages.push({ id: `${id}-pictures`, role: 'user', parts: pictures });
    [parts, pictures] = [[], []];
  }
  for (const { $pictures, ...part } of message.parts) {
    if (part.type === 'step-start' && pictures.length) endStep();
    const own = records($pictures).map(({ url, mediaType }) => ({ type: 'file', url, mediaType }));
    parts.push(
      own.length && !canSee ? { ...part, output: `${string(part.output)}\n${UNSEEN}` } : part,
    );
    if (own.length && canSee)
      pictures.push(
        {
          type: 'text',
          text: `[The tool ${toolNameOf(part)} gave this. It is not from the user.]`,
        },
        ...own,
      );
  }
  endStep();
  return messages;
}
