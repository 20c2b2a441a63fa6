// Changes to a conversation as a whole.
import { checkOptional } from '../../base/arguments.js';
import { entriesIn, removal } from '../../fs/directories.js';
import { FsError, hasCode } from '../../base/errors.js';
import { toJsonRecord } from '../../base/json.js';
import type { Operation } from '../../fs/types.js';
import { writeInOrder } from '../callOrder.js';
import { checkSize } from '../format/messageInput.js';
import type { ChangeOptions, Plan, Space } from '../Space.js';
import { noSuchConversation } from '../format/conversation.js';
import { DELETING, type Meta } from '../format/meta.js';
import { draftPrefix, draftsFolder, listFolder, metaPath } from '../format/names.js';
import { isLive } from '../format/tree.js';
import { toSummary } from '../list/summary.js';
import { awaitsModelTitle } from '../format/titles.js';
import type { ConversationSummary, Message } from '../types.js';
import { checkNewConvId, EditBuilder, newConversation } from './EditBuilder.js';

export type Details = { [K in 'title' | 'pinned' | 'archived' | 'metadata']?: Meta[K] | undefined };

/** A copy of the details that were given. The limits keep each record of the list small. */
export function checkDetails({ title, pinned, archived, metadata }: Details): Partial<Meta> {
  checkOptional('title', title, 'string');
  checkOptional('pinned', pinned, 'boolean');
  checkOptional('archived', archived, 'boolean');
  checkSize('The title', title ?? '', 16 << 10);
  const copy = metadata === undefined ? undefined : toJsonRecord('metadata', metadata);
  checkSize('The metadata', JSON.stringify(copy ?? {}), 16 << 10);
  return toJsonRecord('details', { title, pinned, archived, metadata: copy });
}

/** Sets a conversation's details. `expects` says whether it must be new, must exist, or either. */
export function setDetails(
  space: Space,
  convId: string,
  input: Details,
  { expects, ...options }: ChangeOptions & { expects: 'new' | 'existing' | 'either' },
): Promise<ConversationSummary> {
  const details = checkDetails(input);
  const plan: Plan<ConversationSummary> = async (before, stamp) => {
    if (!before && expects !== 'existing') checkNewConvId(convId);
    if (!before && expects === 'existing') throw noSuchConversation(convId);
    if (before && expects === 'new') {
      const message = 'The conversation exists already. Choose another convId.';
      throw new FsError('ALREADY_EXISTS', { path: before.folder, message });
    }
    const builder = new EditBuilder(before ?? newConversation(space, convId, stamp), stamp);
    Object.assign(builder.next.meta, details, 'title' in details && { autoTitle: null });
    builder.writeMeta(builder.commit);
    const edit = builder.finish(before && (await space.reader.latest(before)), {
      erases: !!before,
    });
    return { result: toSummary(edit.next.listed), edit };
  };
  return writeInOrder(space, () => space.change(convId, plan, options));
}

/** Sets a title that a model has made, unless a user has set one meanwhile. */
export function setModelTitle(
  space: Space,
  convId: string,
  after: Pick<Message, 'id' | 'ts'>,
  title: string,
) {
  return space.change(convId, async (before, stamp) => {
    const [message] =
      before && isLive(before.meta, after.id)
        ? await space.reader.messages(before, [after.id])
        : [];
    if (!before || message?.ts !== after.ts || !awaitsModelTitle(before.meta))
      return { result: undefined };
    const builder = new EditBuilder(before, stamp);
    const id = before.meta.autoTitle?.id ?? after.id;
    Object.assign(builder.next.meta, { title, autoTitle: { id, title, byModel: true } });
    builder.writeMeta(builder.commit);
    const edit = builder.finish(await space.reader.latest(before), { erases: true });
    return { result: undefined, edit };
  });
}

/** The operations that erase the drafts whose names start with `prefix`. */
export async function draftErasure({ fs, root }: Space, prefix: string): Promise<Operation[]> {
  const drafts = await entriesIn(fs, draftsFolder(root));
  return drafts.filter(({ name }) => name.startsWith(prefix)).map(({ path }) => removal(path));
}

export const deleteConversation = (space: Space, convId: string): Promise<void> =>
  writeInOrder(space, () => erase(space, convId));

async function erase(space: Space, convId: string): Promise<void> {
  const drafts = await draftErasure(space, draftPrefix(convId));
  const path = metaPath(space.folderOf(convId));
  const plan: Plan<void> = async (before) => {
    // Where the steps are not atomic, the mark keeps half a conversation from being seen.
    const mark: Operation = { op: 'write', path, data: DELETING, ifVersion: before?.metaVersion };
    const edit = {
      prepare: [],
      commit: [...drafts, mark],
      follow: space.erasure(convId),
      erases: true,
    };
    return { result: undefined, edit };
  };
  try {
    await space.change(convId, plan, { ignoresDamage: true });
  } catch (error) {
    if (!hasCode(error, 'QUOTA_EXCEEDED')) throw error;
    // Deleting is how a user makes room, so it must work with none. The list is then rebuilt,
    // and goes twice in case a reader has rebuilt it between the steps.
    const list = removal(listFolder(space.root));
    await space.alone(() => space.fs.batch([list, ...drafts, ...space.erasure(convId), list]));
  }
}
