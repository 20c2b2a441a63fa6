'use client';
import { useEffect, useMemo, useSyncExternalStore } from 'react';
import {
  createChat,
  createViewStore,
  type AnyFields,
  type Chat,
  type ChatOptions,
  type ChatState,
  type ChatStore,
  type ChatStoreOptions,
  type StoredFields,
} from '../../chat/index.js';
import { checkOptions } from '../../base/arguments.js';
import { FsError } from '../../base/errors.js';
import { transactionalFs } from '../../fs/transactionalFs.js';
import type { Fs } from '../../fs/types.js';
import { indexedDbBackend } from '../files/useIndexedDbFs.js';
import { useEffectBeforePaint } from '../useEffectBeforePaint.js';

export interface UseChatOptions<
  Fields extends object = AnyFields,
  Metadata extends object = AnyFields,
>
  extends Omit<ChatOptions, 'fs'>, ChatStoreOptions<Fields, Metadata> {
  /** Left out, it is the default IndexedDB. While it is `null` or `undefined` the hook waits, and its methods reject. */
  fs?: Fs | null | undefined;
  /** With `false`, the default IndexedDB does not ask the browser to keep its data. */
  persist?: boolean | undefined;
}

export interface UseChatResult<
  Fields extends object = AnyFields,
  Metadata extends object = AnyFields,
>
  extends Chat<Fields, Metadata>, ChatState<Fields, Metadata> {
  /** For selectors, with Zustand's `useStore`. */
  store: Omit<ChatStore<Fields, Metadata>, 'dispose'>;
}

/** What the hook gives, as cubbyfs itself sees it. */
export type OwnChat = UseChatResult<StoredFields>;

const FIELDS = [
  'status',
  'error',
  'errorCode',
  'conversations',
  'hasMoreConversations',
  'tag',
  'olderError',
  'activeId',
  'messages',
  'isLoading',
  'hasOlder',
  'hasNewer',
  'isReplying',
  'draft',
  'loadMoreConversations',
  'setTag',
  'select',
  'loadOlder',
  'loadNewer',
  'jumpTo',
  'jumpToLatest',
  'send',
  'sendUpdate',
  'sendDelete',
  'stop',
  'regenerate',
  'retry',
  'continueReply',
  'approveTool',
  'addToolOutput',
  'undoChanges',
  'redoChanges',
  'setDraft',
] as const satisfies (keyof ChatState)[];

function absentFs(): Fs {
  const message = 'The chat has no storage yet. Wait until there is an fs.';
  const transact = (): Promise<never> => Promise.reject(new FsError('NO_ACCESS', { message }));
  return transactionalFs({ transact });
}

/** Each change gives a new result, but only if it touches a field that has been read. */
function bind(fs: Fs | null, options: Omit<UseChatOptions<StoredFields>, 'fs'>) {
  const chat = createChat<StoredFields>({ ...options, fs: fs ?? absentFs() });
  const { store, connect, configure } = createViewStore(chat, options, !!fs);
  const read = new Set<keyof ChatState>();

  function toResult(getState: () => ChatState<StoredFields>): OwnChat {
    const result = { ...chat, store };
    for (const field of FIELDS) {
      Object.defineProperty(result, field, {
        enumerable: true,
        get: () => (read.add(field), getState()[field]),
      });
    }
    return result as typeof result & ChatState<StoredFields>;
  }

  const initial = toResult(store.getInitialState);
  let result = toResult(store.getState);
  store.subscribe((state, previous) => {
    if ([...read].some((field) => state[field] !== previous[field]))
      result = toResult(store.getState);
  });
  return {
    connect,
    configure,
    subscribe: store.subscribe,
    get: () => result,
    getInitial: () => initial,
  };
}

/**
 * Chat history with paging, sending and a live conversation list. The component renders again only
 * when a field that it reads changes, so a streaming reply does not render the whole app.
 */
export function useChat<Fields extends object = AnyFields, Metadata extends object = AnyFields>(
  given: NoInfer<UseChatOptions<Fields, Metadata>> = {},
): UseChatResult<Fields, Metadata> {
  // The types of an app's fields are its own word. Nothing checks them while it runs.
  const options = given as UseChatOptions<StoredFields>;
  const { namespace, chunkSize, space, pageSize, order, persist } = checkOptions(options);
  // An `fs` that is still on its way, such as a vault's, must not be replaced by the default.
  const fs = 'fs' in options ? (options.fs ?? null) : indexedDbBackend({ persist }).getInitial().fs;
  const { convId, respond, tools, maxSteps, makeTitle, fetchOlder, deliver, me } = options;
  const { summarize, contextTokens, resume, deliverChange } = options;
  const forModel = { respond, tools, maxSteps, makeTitle, summarize, contextTokens, resume };
  const latest = { ...forModel, convId, fetchOlder, deliver, deliverChange, me };
  const binding = useMemo(
    () => bind(fs, { namespace, chunkSize, space, pageSize, order, ...latest }),
    // eslint-disable-next-line react-hooks/exhaustive-deps -- `configure` follows the others
    [fs, namespace, chunkSize, space, pageSize, order, me?.id],
  );
  useEffectBeforePaint(() => binding.configure(latest));
  useEffect(() => binding.connect(), [binding]);
  const chat = useSyncExternalStore(binding.subscribe, binding.get, binding.getInitial);
  return chat as unknown as UseChatResult<Fields, Metadata>;
}
