'use client';
// What an app may change in the chat's components, and how that reaches the piece concerned.
import {
  createContext,
  useContext,
  useMemo,
  type JSXElementConstructor,
  type ReactNode,
} from 'react';
import type {
  AnyFields,
  ConversationSummary,
  StoredFields,
  Message,
  MessagePart,
} from '../../chat/index.js';
import { onFirstUse } from '../common/onFirstUse.js';

type Slot<Data = object> = JSXElementConstructor<Data & { children: ReactNode }> | undefined;

export type ToolPart = Extract<MessagePart, { toolCallId: string }>;

/** Each component gets its data, and as `children` what would be there without it. */
export interface ChatComponents<
  Fields extends object = AnyFields,
  Metadata extends object = AnyFields,
> {
  /** The bar above the messages. */
  Header?: Slot<{ convId: string | null; title: string }>;
  /** What a conversation without messages shows. */
  Empty?: Slot<{ suggestions: readonly string[] }>;
  /** Beside the first message of a turn. By default only another person has one. */
  Avatar?: Slot<{ message: Message<Fields> }>;
  /** A message's buttons. */
  MessageActions?: Slot<{ message: Message<Fields> }>;
  /** The line under a message, with its time, branches and buttons. */
  MessageFooter?: Slot<{ message: Message<Fields> }>;
  /** Under the newest message, such as for “… is typing”. There is nothing by default. */
  ListFooter?: Slot<{ convId: string | null }>;
  /** A call of a tool, with its request for approval while it has one. */
  ToolCall?: Slot<{ message: Message<Fields>; part: ToolPart }>;
  /** A row of the conversation list. */
  ConversationItem?: Slot<{
    conversation: ConversationSummary<Metadata>;
    isActive: boolean;
    open: () => void;
  }>;
  /** Under the conversation list. There is nothing by default. */
  SidebarFooter?: Slot;
  /** Before the composer's field, where the button that attaches files is. */
  ComposerTools?: Slot<{ convId: string | null }>;
}

export interface SlotProps<Fields extends object = AnyFields, Metadata extends object = AnyFields> {
  /** Replaces or wraps single pieces. Define the components outside of render, or they lose their state. */
  components?: NoInfer<ChatComponents<Fields, Metadata>> | undefined;
}

export interface MarkdownOption {
  /** Takes the assistant's text and reasoning as Markdown, which is the default. With `false`, no parser is loaded. */
  markdown?: boolean | undefined;
}

type PartOf<Fields> = Fields extends { parts?: readonly (infer Part)[] | undefined }
  ? unknown extends Part
    ? MessagePart
    : Part
  : MessagePart;

export type RenderMessage<Fields extends object> = (message: Message<Fields>) => ReactNode;
export type RenderPart<Fields extends object> = (
  part: PartOf<Fields>,
  message: Message<Fields>,
) => ReactNode;

export const useMarkdown = /* @__PURE__ */ onFirstUse(() => import('../markdown/forChat.js'));

/** Stands in for a slot that the app has not filled. */
export const Default = ({ children }: { children: ReactNode }): ReactNode => children;

export interface Drawing extends Pick<
  ChatComponents<StoredFields>,
  'Avatar' | 'MessageActions' | 'MessageFooter' | 'ToolCall'
> {
  parser?: ReturnType<typeof useMarkdown>;
  renderMessage?: RenderMessage<StoredFields> | undefined;
  renderPart?: RenderPart<StoredFields> | undefined;
}

/** How the rows of one list are drawn. */
export const DrawingContext = /* @__PURE__ */ createContext<Drawing>({});

export const useDrawing = (): Drawing => useContext(DrawingContext);

/** Keeps its identity while its fields do, so that an inline `components` renders no row again. */
export function useStableDrawing(drawing: Drawing): Drawing {
  const { parser, renderMessage, renderPart, Avatar, MessageActions, MessageFooter, ToolCall } =
    drawing;
  return useMemo(
    () => ({ parser, renderMessage, renderPart, Avatar, MessageActions, MessageFooter, ToolCall }),
    [parser, renderMessage, renderPart, Avatar, MessageActions, MessageFooter, ToolCall],
  );
}
