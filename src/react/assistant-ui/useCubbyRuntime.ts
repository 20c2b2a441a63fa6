'use client';
import {
  useExternalStoreRuntime,
  type AssistantRuntime,
  type AttachmentAdapter,
  type ThreadMessage,
} from '@assistant-ui/react';
import { useMemo } from 'react';
import { useStore } from 'zustand';
import { invalidArgument } from '../../base/arguments.js';
import { randomId } from '../../base/ids.js';
import { fsOf, isCall, isChat, type StoredMessage, type ViewStore } from '../../chat/index.js';
import type { OwnChat, UseChatResult } from '../chat/useChat.js';
import { toInput } from './toInput.js';
import { toThreadMessage } from './toThreadMessage.js';
import { usePictures } from './usePictures.js';
import { useThread } from './useThread.js';
import { useThreadList } from './useThreadList.js';

/** Files pass through the composer as they are, and are stored with their message. */
const attachments: AttachmentAdapter = {
  accept: '*',
  add: async ({ file }) => ({
    id: randomId(),
    type: file.type.startsWith('image/') ? 'image' : 'document',
    name: file.name,
    contentType: file.type,
    file,
    status: { type: 'requires-action', reason: 'composer-send' },
  }),
  send: async (attachment) => ({ ...attachment, status: { type: 'complete' }, content: [] }),
  remove: async () => {},
};

/** A message that has not changed keeps its identity, so that it is not drawn again. */
const converted = /* @__PURE__ */ new WeakMap<
  StoredMessage,
  { key: string; result: ThreadMessage }
>();

function convert(message: StoredMessage, pictures: ReadonlyMap<string, string>): ThreadMessage {
  const key = message.$attachments?.map(({ path }) => pictures.get(path)).join() ?? '';
  const known = converted.get(message);
  if (known?.key === key) return known.result;
  const result = toThreadMessage(message, pictures);
  converted.set(message, { key, result });
  return result;
}

/** Each message follows the one before it, and stands among its alternatives by age. */
function toRepository(
  messages: StoredMessage[],
  alternatives: StoredMessage[],
  pictures: ReadonlyMap<string, string>,
) {
  const items = messages.flatMap((message, index) => {
    const isPeer = ({ id, parentId, role }: StoredMessage) =>
      message.id > 0 && id !== message.id && parentId === message.parentId && role === message.role;
    const before = messages[index - 1];
    return [message, ...alternatives.filter(isPeer)]
      .sort((a, b) => a.id - b.id)
      .map((each) => ({
        message: convert(each, pictures),
        parentId: before ? `${before.id}` : null,
      }));
  });
  return { messages: items, headId: messages.at(-1)?.id.toString() ?? null };
}

/**
 * An assistant-ui runtime on what `useChat` returns: stored threads, earlier pages, branches,
 * attachments, and replies that survive a reload. A failure of storage shows in `chat.error`.
 */
export function useCubbyRuntime<Fields extends object, Metadata extends object>(
  given: UseChatResult<Fields, Metadata>,
): AssistantRuntime {
  if (!(given as Partial<typeof given> | undefined)?.store?.subscribe || !isChat(given))
    throw invalidArgument('chat', "what useChat from 'cubbyfs' gives", given);
  // eslint-disable-next-line react-hooks/exhaustive-deps -- one store always has the same methods
  const chat = useMemo(() => given as unknown as OwnChat, [given.store]);
  const state = useStore(chat.store as ViewStore);
  const { activeId: convId, send, stop, report } = state;
  const { messages, alternatives, hasEarlier, loadEarlier } = useThread(chat, state);
  const pictures = usePictures(fsOf(chat), messages);
  const threadList = useThreadList(chat, state);
  const messageRepository = useMemo(
    () => toRepository(messages, alternatives, pictures),
    [messages, alternatives, pictures],
  );
  const find = (id: string | null | undefined) => messages.find((each) => `${each.id}` === id);

  return useExternalStoreRuntime<ThreadMessage>({
    messageRepository,
    isRunning: state.isReplying,
    isLoading: state.isLoading,
    isDisabled: state.status === 'idle',
    hasEarlier,
    onLoadEarlier: loadEarlier,
    adapters: { attachments, threadList },
    onNew: async (message) => void (await send(toInput(message, messages))),
    onCancel: async () => stop(),
    async onEdit(message) {
      // The first loaded message has no parent in assistant-ui, though it may have one in storage.
      const parentId = find(message.parentId)?.id ?? messages[0]?.parentId ?? null;
      stop();
      await send({ ...toInput(message, messages), parentId });
    },
    async onReload(parentId) {
      const reply =
        messages[messages.findIndex(({ id }) => `${id}` === parentId) + 1] ?? find(parentId);
      if (reply) void state.retry(reply.id);
    },
    async onDelete(id) {
      state.discard(Number(id));
      if (convId !== null && Number(id) > 0)
        await chat.deleteMessage({ convId, id: Number(id) }).catch(report);
    },
    // assistant-ui offers branches only to a store that has this, but storage decides what is shown.
    setMessages() {},
    unstable_onBranchChange({ headId }) {
      if (convId !== null && headId)
        chat.switchBranch({ convId, id: Number(headId) }).catch(report);
    },
    onAddToolResult({ messageId, toolCallId, result, isError }) {
      const errorText = typeof result === 'string' ? result : JSON.stringify(result);
      const outcome = isError ? { errorText } : { output: result };
      state.addToolOutput({ id: Number(messageId), toolCallId, ...outcome }).catch(report);
    },
    onRespondToToolApproval({ approvalId, approved, reason }) {
      for (const { id, parts = [] } of messages) {
        const call = parts.filter(isCall).find(({ approval }) => approval?.id === approvalId);
        if (call)
          state.approveTool({ id, toolCallId: call.toolCallId, approved, reason }).catch(report);
      }
    },
  });
}
