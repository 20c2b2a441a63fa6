'use client';
import { useEffect, useMemo, useSyncExternalStore } from 'react';
import {
  createChat,
  createViewStore,
  type Chat,
  type ChatOptions,
  type ChatState,
  type ChatStore,
  type ChatStoreOptions,
} from '../../chat/index.js';
import { checkOptions } from '../../base/arguments.js';
import { FsError } from '../../base/errors.js';
import { transactionalFs } from '../../fs/transactionalFs.js';
import type { Fs } from '../../fs/types.js';
import { indexedDbBackend } from '../files/useIndexedDbFs.js';
import { useEffectBeforePaint } from '../useEffectBeforePaint.js';

export interface UseChatOptions extends Omit<ChatOptions, 'fs'>, ChatStoreOptions {
  /** Left out, it is the default IndexedDB. While it is `null` or `undefined` the hook waits, and its methods reject. */
  fs?: Fs | null | undefined;
  /** With `false`, the default IndexedDB does not ask the browser to keep its data. */
  persist?: boolean | undefined;
}

export interface UseChatResult extends Chat, ChatState {
  /** For selectors, with Zustand's `useStore`. */
  store: Omit<ChatStore, 'dispose'>;
}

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
  'stop',
  'regenerate',
  'retry',
  'continueReply',
  'approveTool',
  'addToolOutput',
  'setDraft',
] as const satisfies (keyof ChatState)[];

function absentFs(): Fs {
  const message = 'The chat has no storage yet. Wait until there is an fs.';
  const transact = (): Promise<never> => Promise.reject(new FsError('NO_ACCESS', { message }));
  return transactionalFs({ transact });
}

/** Each change gives a new result, but only if it touches a field that has been read. */
function bind(fs: Fs | null, options: Omit<UseChatOptions, 'fs'>) {
  const chat = createChat({ ...options, fs: fs ?? absentFs() });
  const { store, connect, configure } = createViewStore(chat, options, !!fs);
  const read = new Set<keyof ChatState>();

  function toResult(getState: () => ChatState): UseChatResult {
    const result = { ...chat, store };
    for (const field of FIELDS) {
      Object.defineProperty(result, field, {
        enumerable: true,
        get: () => (read.add(field), getState()[field]),
      });
    }
    return result as typeof result & ChatState;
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
export function useChat(options: UseChatOptions = {}): UseChatResult {
  const { namespace, chunkSize, space, pageSize, order, persist } = checkOptions(options);
  // An `fs` that is still on its way, such as a vault's, must not be replaced by the default.
  const fs = 'fs' in options ? (options.fs ?? null) : indexedDbBackend({ persist }).getInitial().fs;
  const { convId, respond, tools, maxSteps, makeTitle, fetchOlder, deliver, me } = options;
  const { summarize, contextTokens, resume } = options;
  const forModel = { respond, tools, maxSteps, makeTitle, summarize, contextTokens, resume };
  const latest = { ...forModel, convId, fetchOlder, deliver, me };
  const binding = useMemo(
    () => bind(fs, { namespace, chunkSize, space, pageSize, order, ...latest }),
    // eslint-disable-next-line react-hooks/exhaustive-deps -- `configure` follows the others
    [fs, namespace, chunkSize, space, pageSize, order, me?.id],
  );
  useEffectBeforePaint(() => binding.configure(latest));
  useEffect(() => binding.connect(), [binding]);
  return useSyncExternalStore(binding.subscribe, binding.get, binding.getInitial);
}
