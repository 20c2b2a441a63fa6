// What an app gives the chat in order to answer: its model, and its tools.
import type {
  AnyFields,
  Attachment,
  ConversationSummary,
  StoredFields,
  Message,
} from './message/types.js';
import type { OfferedTool, Tool } from './tools/types.js';

/** Text, UTF-8 bytes or parts. */
export type ReplySource =
  | AsyncIterable<string | Uint8Array | { type: string }>
  | ReadableStream<string | Uint8Array | { type: string }>;

/**
 * Whatever a model's client returns: a `Response` or its body, a stream or a whole answer of
 * `openai`, `@anthropic-ai/sdk` or `ollama`, or the result of `streamText` or any of its streams.
 */
export type ModelOutput =
  | Response
  | AsyncIterable<string | object>
  | ReadableStream<string | object>
  | { fullStream: AsyncIterable<object> }
  | { choices: readonly object[] }
  | { object: 'response' }
  | { type: 'message'; content: readonly object[] }
  | { done: boolean; model: string };

export interface RespondContext<
  Fields extends object = AnyFields,
  Metadata extends object = AnyFields,
> {
  convId: string;
  /** The conversation's summary. Its `metadata` is the place for its own model and system prompt. */
  conversation: ConversationSummary<Metadata>;
  /**
   * Loads the branch that ends at the message being answered, or at the reply being continued: all
   * of it, or the last `limit` messages.
   */
  history: (limit?: number) => Promise<Message<Fields>[]>;
  /** Loads the first `limit` messages of that branch, which is where a system message stands. */
  firstMessages: (limit: number) => Promise<Message<Fields>[]>;
  /** Reads the bytes of one of a message's `$attachments`. */
  readAttachment: (attachment: Attachment) => Promise<Uint8Array<ArrayBuffer>>;
  /**
   * Set when the model is to go on with a reply that was cut, or to make a title or a summary. The
   * converters add it to the history as the user's last message.
   */
  instruction?: string | undefined;
  /** The chat's `tools`, for the request. A call of any other is then answered with an error. */
  tools: OfferedTool[];
  /** Aborted by `stop`. */
  signal: AbortSignal;
}

type Reply = string | ReplySource | ModelOutput | null | undefined | void;

/** The app's model. It gives text, what a model's client returns, or nothing for no reply. */
export type Respond<Fields extends object = AnyFields, Metadata extends object = AnyFields> = (
  context: RespondContext<Fields, Metadata>,
) => Reply | Promise<Reply>;

export interface ReplyOptions<
  Fields extends object = AnyFields,
  Metadata extends object = AnyFields,
> {
  /** Called after each user message that `send` stores. */
  respond?: Respond<Fields, Metadata> | undefined;
  /** Run when a reply calls them, in order, and each call at most once. `respond` then continues the reply. */
  tools?: Record<string, Tool> | undefined;
  /** How many steps a reply may take before it waits for `continueReply`. Default 8. */
  maxSteps?: number | undefined;
  /** Names a conversation after its first reply, unless the user has set a title. */
  makeTitle?: Respond<Fields, Metadata> | undefined;
  /** Summarises the turns that no longer fit. By default `respond` does. With `false` they are only left out. */
  summarize?: Respond<Fields, Metadata> | false | undefined;
  /** The model's window, in tokens. By default it is learned from the server. */
  contextTokens?:
    number | ((conversation: ConversationSummary<Metadata>) => number | undefined) | undefined;
  /**
   * Gets a reply that was interrupted here but went on at the server, from the start of its last
   * request. Nothing, or a 204, means that the server has no such reply.
   */
  resume?:
    | ((request: {
        convId: string;
        message: Message<Fields>;
        signal: AbortSignal;
      }) => Reply | Promise<Reply>)
    | undefined;
}

/** The context as cubbyfs itself sees it. That of any app can stand for it. */
export type Context = RespondContext<StoredFields>;
