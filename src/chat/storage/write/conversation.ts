// Calls that change a conversation as a whole.
import { checkOptional, checkRecord, invalidArgument } from '../../../base/arguments.js';
import { FsError, hasCode } from '../../../base/errors.js';
import { toJsonRecord } from '../../../base/json.js';
import { removal } from '../../../fs/directories.js';
import type { Operation } from '../../../fs/types.js';
import { noSuchConversation, type Conversation } from '../format/conversation.js';
import { checkSize } from '../format/messageInput.js';
import { DELETING, type Meta } from '../format/meta.js';
import { draftPrefix, listFolder, metaPath } from '../format/names.js';
import { toListed, toSummary } from '../format/summary.js';
import type { Space } from '../Space.js';
import type { ConversationSummary } from '../../types.js';
import { writeInOrder } from './callOrder.js';
import { betweenChanges, change, type Plan } from './change.js';
import type { Edit } from './commit.js';
import { checkNewConvId, EditBuilder, newConversation } from './EditBuilder.js';
import { draftErasure, erasure } from './erasure.js';

export type Details = {
  [K in 'title' | 'pinned' | 'archived' | 'metadata']?: Meta[K] | undefined;
} & {
  tags?: readonly string[] | undefined;
};

export function checkOrder(order: unknown): Meta['order'] {
  if (order !== undefined && order !== 'time')
    throw invalidArgument('order', "'time', or left out", order);
  return order;
}

/** A copy of the details that were given. The limits keep each record of the list small. */
export function checkDetails(details: Details): Partial<Meta> {
  checkRecord('patch', details);
  // To ignore a space here would change a conversation of another one.
  if ('space' in details || 'bump' in details)
    throw invalidArgument(
      'patch',
      'free of space and bump, which go in the third argument',
      details,
    );
  const { title, pinned, archived, metadata, tags } = details;
  checkOptional('title', title, 'string');
  checkOptional('pinned', pinned, 'boolean');
  checkOptional('archived', archived, 'boolean');
  checkSize('The title', title ?? '', 16 << 10);
  const copy = metadata === undefined ? undefined : toJsonRecord('metadata', metadata);
  checkSize('The metadata', JSON.stringify(copy ?? {}), 16 << 10);
  if (tags !== undefined && !(Array.isArray(tags) && tags.every((tag) => typeof tag === 'string')))
    throw invalidArgument('tags', 'an array of strings', tags);
  checkSize('The list of tags', JSON.stringify(tags ?? []), 16 << 10);
  return toJsonRecord('details', {
    title,
    pinned,
    archived,
    metadata: copy,
    tags: tags && [...new Set(tags)],
  });
}

interface DetailsOptions {
  /** Whether the conversation must be new, must exist, or may be either. */
  expects: 'new' | 'existing' | 'either';
  order?: Meta['order'];
  bump?: boolean | undefined;
}

/** `input` is the details, or a function that makes them from the summary as it is now. */
export function setDetails(
  space: Space,
  convId: string,
  input: Details | ((summary: ConversationSummary) => Details),
  { expects, order = space.settings.order, bump }: DetailsOptions,
): Promise<ConversationSummary> {
  checkOptional('bump', bump, 'boolean');
  const { me } = space.settings;
  const given = typeof input === 'function' ? input : checkDetails(input);
  const plan: Plan<ConversationSummary> = async (found, stamp) => {
    if (!found && expects === 'existing') throw noSuchConversation(convId);
    if (!found) checkNewConvId(convId);
    else if (expects === 'new') {
      const message = 'The conversation exists already. Choose another convId.';
      throw new FsError('ALREADY_EXISTS', { path: found.folder, message });
    }
    const before = found ?? newConversation(space, convId, stamp, order);
    const details =
      typeof given === 'function'
        ? checkDetails(given(toSummary(toListed(before, await space.reader.latest(before)), me)))
        : given;
    const builder = new EditBuilder(space, before, stamp);
    builder.setDetails({ ...details, ...('title' in details && { autoTitle: null }) });
    const edit = await builder.finish({ erases: !!found });
    return { result: toSummary(edit?.next?.listed ?? toListed(before, undefined), me), edit };
  };
  return writeInOrder(space, () => change(space, convId, plan, { bump }));
}

export const deleteConversation = (space: Space, convId: string): Promise<void> =>
  writeInOrder(space, () => erase(space, convId));

/** The edit that deletes a conversation, with the removals of its `drafts`. */
export function deletionOf(
  space: Space,
  convId: string,
  before: Conversation | undefined,
  drafts: Operation[],
): Edit {
  const path = metaPath(space.folderOf(convId));
  // Where the steps are not atomic, the mark keeps half a conversation from being seen.
  const mark: Operation = { op: 'write', path, data: DELETING, ifVersion: before?.metaVersion };
  return { prepare: [], commit: [...drafts, mark], follow: erasure(space, convId), erases: true };
}

async function erase(space: Space, convId: string): Promise<void> {
  const drafts = await draftErasure(space, draftPrefix(convId));
  const plan: Plan<void> = async (before) => ({
    result: undefined,
    edit: deletionOf(space, convId, before, drafts),
  });
  try {
    await change(space, convId, plan, { ignoresDamage: true });
  } catch (error) {
    if (!hasCode(error, 'QUOTA_EXCEEDED')) throw error;
    // Deleting is how a user makes room, so it must work with none. The list is then rebuilt,
    // and is removed twice in case a reader has rebuilt it between the steps.
    const list = removal(listFolder(space.root));
    await betweenChanges(space, () =>
      space.fs.batch([list, ...drafts, ...erasure(space, convId), list]),
    );
  }
}
