import {
  checkFunction,
  checkInteger,
  checkOptional,
  checkString,
  invalidArgument,
} from '../base/arguments.js';
import { randomId } from '../base/ids.js';
import { CONTEXT, createContext, type ChatOptions } from './storage/context.js';
import {
  noSuchConversation,
  noSuchMessage,
  type Conversation,
} from './storage/format/conversation.js';
import { alternatives, isLive, parentOf } from './storage/format/tree.js';
import { toListQuery } from './storage/list/query.js';
import { warnOfNames } from './storage/mistakes.js';
import { listSummaries, summaryOf } from './storage/read/summaries.js';
import { streamMessage } from './replies/streamMessage.js';
import type { Space } from './storage/Space.js';
import type {
  AnyFields,
  Chat,
  CheckOptions,
  InSpace,
  StoredMessage,
  StoredInput,
  StoredFields,
} from './types.js';
import { addMessages, loadFromServer } from './storage/write/add.js';
import { afterWrites, readInOrder, writeInOrder } from './storage/write/callOrder.js';
import { checkOrder, deleteConversation, setDetails } from './storage/write/conversation.js';
import { loadOrdering } from './storage/write/EditBuilder.js';
import {
  checkTarget,
  deleteMessage,
  findLine,
  switchBranch,
  updateMessage,
} from './storage/write/message.js';

/** Pairs each message with the name that an error calls it by. */
function named(messages: readonly StoredInput[]) {
  if (!Array.isArray(messages)) throw invalidArgument('messages', 'an array', messages);
  return Array.from(messages, (each: StoredInput, index) => [`messages.${index}`, each] as const);
}

function checkConvId(convId: string): string {
  checkString('convId', convId);
  return convId;
}

function checkId(id: number): number {
  checkInteger('id', id, 1);
  return id;
}

const loadMarks = () => import('./storage/write/markRead.js');

const read = async <T>(
  space: Space,
  convId: string,
  work: (conversation: Conversation) => Promise<T>,
) => readInOrder(space, () => space.reader.read(space.folderOf(checkConvId(convId)), work));

/**
 * Chat history, stored as plain files in `fs`. Nothing is read until the first call, and any
 * number of chats, in any number of tabs, may share the same files.
 */
export function createChat<Fields extends object = AnyFields, Metadata extends object = AnyFields>(
  chatOptions: ChatOptions,
): Chat<Fields, Metadata> {
  const context = createContext(chatOptions);
  const run = <T>(options: InSpace, work: (space: Space) => Promise<T>) =>
    context.run(options, work);
  // A timeline's code is fetched now, while there is a network. A call that lacks it reports that.
  if (chatOptions.order ?? chatOptions.me)
    Promise.all([
      context.spaceOf().reader.order(),
      loadOrdering(),
      loadFromServer(),
      loadMarks(),
    ]).catch(() => {});
  // Checks and search are loaded on first use.
  const check = (options: CheckOptions, mends: boolean) =>
    run(options, (space) =>
      afterWrites(space, async () =>
        (await import('./storage/repair/checkSpace.js')).checkSpace(space, options, mends),
      ),
    );

  const chat: Chat<StoredFields> = {
    init: (options = {}) => run(options, async (space) => void (await space.fs.exists(space.root))),

    createConversation: (options = {}) =>
      run(options, (space) => {
        const { convId = randomId(), title, metadata, tags, order } = options;
        return setDetails(
          space,
          checkConvId(convId),
          { title, metadata, tags },
          { expects: 'new', order: checkOrder(order) },
        );
      }),

    listConversations: (options = {}) =>
      run(options, async (space) => {
        warnOfNames('listConversations', options, {
          limit: 'pageSize',
          cursor: 'after',
          offset: 'page',
        });
        const query = toListQuery(options);
        const [summaries] = await readInOrder(space, () => listSummaries(space, [query]));
        return summaries;
      }),

    getConversationPreview: (convId, options = {}) =>
      run(options, (space) =>
        readInOrder(space, async () => summaryOf(space, checkConvId(convId))),
      ),

    getLatestMessage: (convId, options = {}) =>
      run(
        options,
        async (space) => (await read(space, convId, (now) => space.reader.latest(now))) ?? null,
      ),

    loadHistory: (options) =>
      run(options, async (space) => {
        warnOfNames('loadHistory', options, {
          pageSize: 'limit',
          before: 'beforeId',
          after: 'afterId',
        });
        const { convId, limit = 50 } = options;
        const [beforeId, afterId] = [options.beforeId ?? undefined, options.afterId ?? undefined];
        checkInteger('limit', limit, 1);
        if (beforeId !== undefined && beforeId !== Infinity) checkInteger('beforeId', beforeId, 0);
        if (afterId !== undefined) checkInteger('afterId', afterId, 0);
        return (
          (await read(space, convId, (now) =>
            space.reader.page(now, { beforeId, afterId, limit }),
          )) ?? []
        );
      }),

    addMessage: (options) =>
      run(options, async (space) => {
        const { messages } = await addMessages(space, checkConvId(options.convId), [
          ['message', options.message],
        ]);
        return messages[0] as StoredMessage;
      }),

    addMessages: (options) =>
      run(
        options,
        async (space) =>
          (await addMessages(space, checkConvId(options.convId), named(options.messages))).messages,
      ),

    putMessages: (options) =>
      run(options, async (space) => {
        const { gapBefore } = options;
        checkOptional('gapBefore', gapBefore, 'boolean');
        for (const listener of space.serverListeners) listener();
        const { added, updated } = await addMessages(
          space,
          checkConvId(options.convId),
          named(options.messages),
          { patchesKnown: true, gapBefore },
        );
        return { added, updated };
      }),

    getMessage: (options) =>
      run(options, async (space) => {
        const target = checkTarget(options);
        const message = await read(space, options.convId, async (now) => {
          const line = await findLine(space, now, target);
          return line && !line.$deleted ? space.reader.message(now, line) : null;
        });
        return message ?? null;
      }),

    updateMessage: (options) =>
      run(options, (space) =>
        updateMessage(space, checkConvId(options.convId), checkTarget(options), options),
      ),

    deleteMessage: (options) =>
      run(options, (space) =>
        deleteMessage(space, checkConvId(options.convId), checkTarget(options), options.bump),
      ),

    markRead: (options) =>
      run(options, (space) => {
        const target = (options.id ?? options.key) === undefined ? undefined : checkTarget(options);
        const convId = checkConvId(options.convId);
        return writeInOrder(space, async () => (await loadMarks()).markRead(space, convId, target));
      }),

    streamMessage: (options) =>
      run(options, (space) => {
        const convId = checkConvId(options.convId);
        return streamMessage(space, options, () => {
          for (const listener of context.replyListeners) listener(space, convId);
        });
      }),

    setConversationTitle: (convId, title, options = {}) =>
      run(options, async (space) => {
        checkString('title', title);
        await setDetails(
          space,
          checkConvId(convId),
          { title },
          { expects: 'either', bump: options.bump },
        );
        return true as const;
      }),

    updateConversation: (convId, patch, options = {}) =>
      run(options, (space) =>
        setDetails(space, checkConvId(convId), patch, { expects: 'existing', bump: options.bump }),
      ),

    deleteConversation: (convId, options = {}) =>
      run(options, (space) => deleteConversation(space, checkConvId(convId))),

    deleteSpace: (name) =>
      run({ space: name }, (space) => {
        checkString('space', name);
        return writeInOrder(space, async () =>
          (await import('./storage/signOut/deleteSpace.js')).deleteSpace(context, space),
        );
      }),

    listBranches: (options) =>
      run(options, async (space) => {
        const id = checkId(options.id);
        const siblings = await read(space, options.convId, async (now) => {
          if (!isLive(now.meta, id)) throw noSuchMessage(now, id);
          return space.reader.messages(
            now,
            (!now.meta.order && alternatives(now.meta).get(parentOf(now.meta, id))) || [id],
          );
        });
        if (!siblings) throw noSuchConversation(options.convId);
        return siblings;
      }),

    switchBranch: (options) =>
      run(options, (space) =>
        switchBranch(space, checkConvId(options.convId), checkId(options.id)),
      ),

    search: (options) =>
      run(options, (space) =>
        afterWrites(space, async () =>
          (await import('./storage/search/search.js')).search(space, options),
        ),
      ),

    verify: (options = {}) => check(options, false),

    repair: (options = {}) => check(options, true),

    subscribe(listener) {
      checkFunction('listener', listener);
      return context.events.subscribe((change) => (change ? listener(change) : context.forget()));
    },
  };
  // The types of an app's fields are its own word. Nothing checks them while it runs.
  return Object.assign(chat, { [CONTEXT]: context }) as unknown as Chat<Fields, Metadata>;
}
