// What an app gives the chat in order to answer: its model, and its tools.
import { checkInteger } from '../../base/arguments.js';
import { toFsError } from '../../base/errors.js';
import type { Space } from '../Space.js';
import { noSuchConversation } from '../format/conversation.js';
import type { PageRange } from '../format/tree.js';
import { summaryOf } from '../read/summaries.js';
import type {
  Attachment,
  ConversationSummary,
  Message,
  ModelOutput,
  ReplySource,
} from '../types.js';

export interface RespondContext {
  convId: string;
  /** The conversation's summary. Its `metadata` is the place for its own model and system prompt. */
  conversation: ConversationSummary;
  /**
   * Loads the branch that ends at the message being answered, or at the reply being continued: all
   * of it, or the last `limit` messages.
   */
  history: (limit?: number) => Promise<Message[]>;
  /** Loads the first `limit` messages of that branch, which is where a system message stands. */
  firstMessages: (limit: number) => Promise<Message[]>;
  /** Reads the bytes of one of a message's `$attachments`. */
  readAttachment: (attachment: Attachment) => Promise<Uint8Array<ArrayBuffer>>;
  /**
   * Set when the model is to go on with a reply that was cut, or to make a title or a summary. The
   * converters add it to the history as the user's last message.
   */
  instruction?: string | undefined;
  /** Aborted by `stop`. */
  signal: AbortSignal;
}

type Reply = string | ReplySource | ModelOutput | null | undefined | void;

/** The app's model. It gives text, what a model's client returns, or nothing for no reply. */
export type Respond = (context: RespondContext) => Reply | Promise<Reply>;

interface Runnable {
  // The model decides the input, so a tool may declare any type for it, and should check it.
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  run: (input: any, options: { signal: AbortSignal }) => unknown;
}

/** A function that the model may call. What it gives, or throws, goes back to the model. */
export type Tool =
  | Runnable['run']
  | (Runnable & {
      /** The call waits until `approveTool` allows it. */
      needsApproval?: boolean | undefined;
      /** For `openAiCompatible`, which tells the model of the tool. */
      description?: string | undefined;
      /** For `openAiCompatible`: the JSON Schema of the input. */
      parameters?: object | undefined;
    });

export interface ReplyOptions {
  /** Called after each user message that `send` stores. */
  respond?: Respond | undefined;
  /** Run when a reply calls them, each call at most once. `respond` then continues the reply. */
  tools?: Record<string, Tool> | undefined;
  /** How many steps a reply may take before it waits for `continueReply`. Default 8. */
  maxSteps?: number | undefined;
  /** Names a conversation after its first reply, unless the user has set a title. */
  makeTitle?: Respond | undefined;
  /** Summarises the turns that no longer fit. By default `respond` does. With `false` they are only left out. */
  summarize?: Respond | false | undefined;
  /** The model's window, in tokens. By default it is learned from the server. */
  contextTokens?: number | ((conversation: ConversationSummary) => number | undefined) | undefined;
  /**
   * Gets a reply that was interrupted here but went on at the server, from the start of its last
   * request. Nothing, or a 204, means that the server has no such reply.
   */
  resume?:
    | ((request: {
        convId: string;
        message: Message;
        signal: AbortSignal;
      }) => Reply | Promise<Reply>)
    | undefined;
}

/** The context for the branch that ends at `leaf`. A deleted conversation is `NOT_FOUND`. */
export async function contextAt(
  space: Space,
  convId: string,
  leaf: number,
  signal: AbortSignal,
): Promise<RespondContext> {
  const { reader, fs } = space;
  async function page(range: PageRange) {
    try {
      checkInteger('limit', range.limit, 1);
      return (await reader.read(space.folderOf(convId), (now) => reader.page(now, range))) ?? [];
    } catch (error) {
      throw toFsError(error);
    }
  }
  const conversation = await summaryOf(space, convId);
  if (!conversation) throw noSuchConversation(convId);
  return {
    convId,
    conversation,
    history: (limit = Number.MAX_SAFE_INTEGER) => page({ leaf, limit }),
    firstMessages: (limit) => page({ leaf, limit, afterId: 0 }),
    readAttachment: ({ path }) => fs.readFile(path),
    signal,
  };
}
