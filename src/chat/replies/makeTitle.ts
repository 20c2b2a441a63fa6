import { isLive } from '../storage/format/tree.js';
import type { Space } from '../storage/Space.js';
import { change } from '../storage/write/change.js';
import { EditBuilder } from '../storage/write/EditBuilder.js';
import { awaitsModelTitle, titleOf } from '../storage/format/titles.js';
import type { StoredMessage } from '../types.js';
import type { AnswerJob } from './job.js';
import { askForText } from './requests.js';
import { contextAt } from './contextAt.js';

const INSTRUCTION =
  'Give this conversation a title of a few words, in its own language. Answer with the title alone.';

/** Models wrap a title in quotes or Markdown. */
const bare = (content: string) =>
  titleOf({ content })?.replace(/^(#+ |\*\*|["“«])+|(\*\*|["”»])+$/g, '');

/** Sets the title, unless a user has set one meanwhile, or the reply that it came from is gone. */
function setModelTitle(space: Space, convId: string, reply: StoredMessage, title: string) {
  return change(space, convId, async (before, stamp) => {
    const [now] =
      before && isLive(before.meta, reply.id)
        ? await space.reader.messages(before, [reply.id])
        : [];
    if (!before || now?.ts !== reply.ts || !awaitsModelTitle(before.meta))
      return { result: undefined };
    const edit = new EditBuilder(space, before, stamp);
    edit.setDetails({
      title,
      autoTitle: { id: before.meta.autoTitle?.id ?? reply.id, title, byModel: true },
    });
    return { result: undefined, edit: await edit.finish({ erases: true }) };
  });
}

/** Asks `makeTitle` for a title, if the conversation still needs one. */
export async function makeTitle(job: AnswerJob, reply: StoredMessage) {
  const { space, convId, options, signal } = job;
  const meta = await space.reader.read(space.folderOf(convId), async (now) => now.meta);
  if (!meta || !awaitsModelTitle(meta)) return;
  const context = await contextAt(space, convId, reply.id, signal);
  const asking = { ...context, instruction: INSTRUCTION };
  const { text, error } = await askForText(job, options.makeTitle, asking, 'title');
  // The title that the first message gave is good enough, so this is no error for the user.
  if (error) console.warn(`cubbyfs: makeTitle failed. ${error}`);
  const title = bare(text);
  if (title) await setModelTitle(space, convId, reply, title);
}
