'use client';
import { createStore, useStore, type StoreApi } from 'zustand';
import {
  fsOf,
  isChat,
  type AnyFields,
  type Chat,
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

/** The parts of a `chat` prop that never change, so that rows can be memoized on it. */
export interface View {
  store: ViewStore;
  fs: Fs;
  chat: Chat<StoredFields>;
  /** The search hit that was opened last, with a pattern for what was found in it. */
  hit: StoreApi<{ convId?: string; id?: number; found?: RegExp }>;
  /** Runs a change, and shows its error if it fails. Gives whether it succeeded. */
  attempt: (work: Promise<unknown>) => Promise<boolean>;
}

/** All components on one chat share a view. */
const views = /* @__PURE__ */ new WeakMap<object, View>();

function toView(chat: OwnChat): View {
  const store = chat.store as ViewStore;
  const attempt = (work: Promise<unknown>) =>
    work.then(
      () => true,
      (error: unknown) => (store.getState().report(error), false),
    );
  return { store, chat, fs: fsOf(chat), attempt, hit: createStore(() => ({})) };
}

export function useView<Fields extends object, Metadata extends object>(
  chat: UseChatResult<Fields, Metadata>,
): View {
  if (!(chat as Partial<typeof chat> | undefined)?.store?.subscribe || !isChat(chat)) {
    throw invalidArgument('chat', "what useChat from 'cubbyfs' gives", chat);
  }
  const view = views.get(chat.store) ?? toView(chat as unknown as OwnChat);
  views.set(chat.store, view);
  return view;
}

export function useField<K extends keyof ViewState>({ store }: View, field: K): ViewState[K] {
  return useStore(store, (state) => state[field]);
}
