'use client';
import { useInsertionEffect, useMemo } from 'react';
import { createStore, useStore, type StoreApi } from 'zustand';
import {
  fsOf,
  isChat,
  type AnyFields,
  type Chat,
  type ChatActions,
  type StoredFields,
  type ViewState,
  type ViewStore,
} from '../../chat/index.js';
import { invalidArgument } from '../../base/arguments.js';
import type { Fs } from '../../fs/types.js';
import type { OwnChat, UseChatResult } from '../../react/chat/useChat.js';
import type { CommonProps } from '../common/labels.js';

export interface ChatProps<
  Fields extends object = AnyFields,
  Metadata extends object = AnyFields,
> extends CommonProps {
  /** What `useChat` returns. */
  chat: UseChatResult<Fields, Metadata>;
}

/** The methods and actions of a `chat` prop, without its state. */
type Actions = Chat<StoredFields> & ChatActions<StoredFields>;

/** What all components on one chat share. */
interface Shared {
  /** The search hit that was opened last, with a pattern for what was found in it. */
  hit: StoreApi<{ convId?: string; id?: number; found?: RegExp }>;
  /** By conversation, the key of the message that the user is replying to. */
  replyTo: StoreApi<ReadonlyMap<string | null, string | undefined>>;
  /** Whether the user has asked for another branch, which is not on show yet. */
  isSwitching: StoreApi<boolean>;
}

/** The parts of a `chat` prop that never change, so that rows can be memoized on it. */
export interface View extends Shared {
  store: ViewStore;
  fs: Fs;
  /** Each of these calls that of the latest `chat` prop, which an app may have wrapped. */
  chat: Actions;
  /** Runs a change, and shows its error if it fails. Gives whether it succeeded. */
  attempt: (work: Promise<unknown>) => Promise<boolean>;
}

const sharedBy = /* @__PURE__ */ new WeakMap<object, Shared>();

function bind(first: OwnChat) {
  const store = first.store as ViewStore;
  const shared = sharedBy.get(store) ?? {
    hit: createStore(() => ({})),
    replyTo: createStore<ReadonlyMap<string | null, string | undefined>>(() => new Map()),
    isSwitching: createStore(() => false),
  };
  sharedBy.set(store, shared);
  type Calls = Record<string | symbol, (...given: unknown[]) => unknown>;
  let latest = first as unknown as Calls;
  const chat = new Proxy<Calls>(
    {},
    {
      get: (calls, name) =>
        typeof latest[name] === 'function'
          ? (calls[name] ??= (...given) => latest[name]?.(...given))
          : latest[name],
    },
  ) as unknown as Actions;
  const attempt = (work: Promise<unknown>) =>
    Promise.resolve(work).then(
      (result) => result !== false,
      (error: unknown) => (store.getState().report(error), false),
    );
  const view: View = { ...shared, store, chat, fs: fsOf(first), attempt };
  return { view, follow: (next: object) => void (latest = next as Calls) };
}

export function useView<Fields extends object, Metadata extends object>(
  chat: UseChatResult<Fields, Metadata>,
): View {
  if (!(chat as Partial<typeof chat> | undefined)?.store?.subscribe || !isChat(chat)) {
    throw invalidArgument('chat', "what useChat from 'cubbyfs' gives", chat);
  }
  // eslint-disable-next-line react-hooks/exhaustive-deps -- `follow` passes on the rest of `chat`
  const { view, follow } = useMemo(() => bind(chat as unknown as OwnChat), [chat.store]);
  useInsertionEffect(() => follow(chat));
  return view;
}

export const setReplyTo = (
  { replyTo }: View,
  convId: string | null,
  key: string | undefined,
): void => replyTo.setState(new Map(replyTo.getState()).set(convId, key), true);

export function useField<K extends keyof ViewState>({ store }: View, field: K): ViewState[K] {
  return useStore(store, (state) => state[field]);
}
