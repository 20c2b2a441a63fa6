// These are checked by `tsc`, and never run. A line under `@ts-expect-error` must not compile.
import {
  createChat,
  createChatStore,
  exportChats,
  memoryFs,
  useChat,
  type Chat,
  type Message,
  type MessagePart,
  type Respond,
  type UseChatResult,
} from 'cubbyfs';
import { useCubbyRuntime } from 'cubbyfs/assistant-ui';
import { openAiCompatible, toAnthropicMessages, toOpenAiMessages } from 'cubbyfs/models';
import { createSync } from 'cubbyfs/sync';
import { ChatView, Composer, ConversationList, MessageList, type ChatComponents } from 'cubbyfs/ui';
import { fileTools, mcpTools, tool } from 'cubbyfs/tools';
import type { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { expectTypeOf } from 'vitest';
import { z } from 'zod';

interface Fields {
  likes?: string[];
}
interface Metadata {
  model: string;
}
interface Post {
  content: string;
  likes: string[];
}

declare const post: Post;
declare const metadata: Metadata;
const convId = 'c';
const fs = memoryFs();
const untypedRespond: Respond = async (context) => JSON.stringify(await toOpenAiMessages(context));

export async function methods() {
  const chat = createChat<Fields, Metadata>({ fs });
  expectTypeOf((await chat.addMessage({ convId, message: post })).likes).toEqualTypeOf<
    string[] | undefined
  >();
  expectTypeOf(await chat.loadHistory({ convId })).toEqualTypeOf<Message<Fields>[]>();
  expectTypeOf((await chat.search({ query: 'a' }))[0]?.message?.likes).toEqualTypeOf<
    string[] | undefined
  >();
  expectTypeOf((await chat.createConversation({ metadata })).metadata?.model).toEqualTypeOf<
    string | undefined
  >();
  await chat.addMessages({ convId, messages: await chat.loadHistory({ convId }) });
  await chat.updateMessage({ convId, id: 1, patch: { likes: undefined } });
  await chat.updateMessage({
    convId,
    id: 1,
    patch: ({ likes = [] }) => ({ likes: [...likes, 'me'] }),
  });
  // @ts-expect-error The name is misspelled.
  await chat.addMessage({ convId, message: { contnet: 'hi' } });
  // @ts-expect-error The value has another type.
  await chat.putMessages({ convId, messages: [{ key: 'k', likes: 1 }] });
  // @ts-expect-error The name is misspelled.
  await chat.updateMessage({ convId, id: 1, patch: { like: [] } });
  // @ts-expect-error The name is misspelled.
  await chat.updateConversation(convId, { metadata: { modle: 'a' } });
  // @ts-expect-error The options go in the third argument.
  await chat.updateConversation(convId, { pinned: true, bump: false });

  const store = createChatStore(chat, { respond: untypedRespond });
  expectTypeOf(store.getState().messages).toEqualTypeOf<Message<Fields>[]>();
  createSync({ remote: fs, chat });
  await exportChats(chat);
}

export async function withNoTypes(chat: Chat) {
  await chat.addMessage({ convId, message: post });
  await chat.createConversation({ metadata });
  const added = await chat.addMessage({
    convId,
    message: { anything: 1, parts: [{ type: 'chart', points: [] }] },
  });
  expectTypeOf(added.anything).toEqualTypeOf<unknown>();
  expectTypeOf(added.content).toEqualTypeOf<string>();
  // @ts-expect-error The content is text.
  await chat.addMessage({ convId, message: { content: 1 } });
}

export function unions({ status }: Message, part: MessagePart) {
  expectTypeOf(status).toEqualTypeOf<
    'sending' | 'streaming' | 'interrupted' | 'stopped' | 'failed' | undefined
  >();
  if (part.type === 'text') expectTypeOf(part.text).toEqualTypeOf<string>();
  if (part.type === 'file') expectTypeOf(part.url).toEqualTypeOf<string>();
  if (part.type === 'data-weather') expectTypeOf(part.data).toEqualTypeOf<unknown>();
  if (part.type === 'tool-look' && part.state === 'output-error')
    expectTypeOf(part.errorText).toEqualTypeOf<string>();
  // @ts-expect-error A text has no URL.
  return part.type === 'text' && part.url;
}

const components: ChatComponents<Fields, Metadata> = {
  MessageFooter: ({ message }) => message.likes?.length,
  ConversationItem: ({ conversation }) => conversation.metadata?.model,
  // @ts-expect-error The name is misspelled.
  Avatar: ({ message }) => message.like,
};
const untypedComponents: ChatComponents = { MessageFooter: ({ message }) => message.content };

export function Typed() {
  const chat = useChat<Fields, Metadata>({
    respond: openAiCompatible(({ conversation }) => ({
      baseUrl: '/v1',
      model: conversation.metadata?.model ?? 'a',
    })),
    makeTitle: untypedRespond,
    summarize: openAiCompatible({ baseUrl: '/v1', model: 'a' }),
    resume: ({ message }) => message.likes?.join(),
    deliver: ({ message }) => ({ likes: message.likes }),
  });
  useChat<Fields, Metadata>({
    respond: async (context) => (await toAnthropicMessages(context)).system,
  });
  useCubbyRuntime(chat);
  expectTypeOf(chat.messages[0]?.likes).toEqualTypeOf<string[] | undefined>();
  expectTypeOf(chat.conversations[0]?.metadata?.model).toEqualTypeOf<string | undefined>();
  void chat.send(post);
  // @ts-expect-error The name is misspelled.
  void chat.send({ contnet: 'hi' });
  return (
    <>
      <ChatView chat={chat} components={components} renderMessage={({ likes }) => likes?.join()} />
      <MessageList
        chat={chat}
        components={untypedComponents}
        renderPart={(part) => part.type === 'text' && part.text}
      />
      <ConversationList
        chat={chat}
        components={{ ConversationItem: ({ conversation }) => conversation.metadata?.model }}
      />
      <Composer chat={chat} />
    </>
  );
}

export function Untyped() {
  const chat = useChat({ respond: untypedRespond });
  expectTypeOf(chat).toEqualTypeOf<UseChatResult>();
  return (
    <ChatView
      chat={chat}
      components={untypedComponents}
      renderPart={(part: MessagePart) => part.type}
    />
  );
}

export function toolTypes(client: Client) {
  const pay = tool({
    parameters: z.object({ amount: z.number() }),
    needsApproval: ({ amount }) => amount > 10,
    run: (input, { toolCallId }) => (
      expectTypeOf(input).toEqualTypeOf<{ amount: number }>(),
      toolCallId
    ),
  });
  // @ts-expect-error The name is misspelled.
  tool({ parameters: z.object({ amount: z.number() }), run: ({ amout }) => amout });
  void mcpTools(client);
  return createChatStore(createChat({ fs }), {
    tools: { pay, ...fileTools(fs), time: () => 1, ask: {} },
  });
}
