import type {
  AnyFields,
  Given,
  StoredFields,
  MessageInput,
  Message,
  ConversationSummary,
  StoredMessage,
  StoredInput,
  Author,
  Attachment,
  StoredPart,
  FileProblem,
} from '../models/message/types.js';
import type { ModelOutput, ReplySource } from '../models/respond.js';

export type {
  AnyFields,
  StoredFields,
  MessageInput,
  Message,
  Attachment,
  Author,
  ConversationSummary,
  FileProblem,
  StoredMessage,
  StoredInput,
  StoredPart,
};

export interface ChatChange {
  space: string;
  convId: string;
  /** Set when only this message changed, and that is known. */
  id?: number;
}

export interface InSpace {
  /** Separates tenants within a namespace. Defaults to the chat's own. */
  space?: string | undefined;
}

interface InConversation extends InSpace {
  convId: string;
}

interface AtMessage extends InConversation {
  id: number;
}

/** Names a message by its `id` or by its `key`. */
type ByIdOrKey = InConversation &
  ({ id: number; key?: undefined } | { key: string; id?: undefined });

interface Bump {
  /** With `false`, the conversation keeps its place in the list. A timeline always does. */
  bump?: boolean | undefined;
}

export interface ListOptions extends InSpace {
  /** Only conversations that have this tag. */
  tag?: string | undefined;
  /** Counts from 1, starting at `after` if that is given. */
  page?: number | undefined;
  /** Default 20. */
  pageSize?: number | undefined;
  /** A summary's `cursor`. Unlike `page`, it stays right while the order changes. */
  after?: string | undefined;
  /** Only pinned conversations, or only the others. By default, both. */
  pinned?: boolean | undefined;
  /** Archived conversations instead of the others. */
  archived?: boolean | undefined;
}

export interface HistoryOptions extends InConversation {
  /** The newest messages up to and including this id. In a timeline, the id means its message's place. */
  beforeId?: number | undefined;
  /** The oldest messages after this id. With 0, the first page. */
  afterId?: number | undefined;
  /** Default 50. */
  limit?: number | undefined;
}

export interface ConversationPatch<Metadata extends object = AnyFields> {
  /** Replaces any earlier tags. */
  tags?: readonly string[] | undefined;
  pinned?: boolean | undefined;
  archived?: boolean | undefined;
  /** JSON, up to 16 KB. Replaces any earlier metadata. */
  metadata?: Given<Metadata> | undefined;
}

export interface StreamOptions<Fields extends object = AnyFields> extends InConversation {
  source: ReplySource | ModelOutput;
  /** The reply's other fields. Its `role` defaults to `assistant`. */
  message?: MessageInput<Fields> | undefined;
  /** Aborting keeps the text so far, as `stopped`. */
  signal?: AbortSignal | undefined;
}

export interface SearchOptions extends InSpace {
  /** Every word must occur, in any order, and "quotes" keep a phrase. Case and accents do not count. */
  query: string;
  /** With `phrase`, the whole query is one phrase, and its quotes are plain text. Default `words`. */
  match?: 'phrase' | 'words' | undefined;
  /** Searches only this conversation. */
  convId?: string | undefined;
  /** Default 20. */
  limit?: number | undefined;
  /** A hit's `cursor`, to get the hits that follow it. */
  after?: string | undefined;
  signal?: AbortSignal | undefined;
}

export interface SearchHit<Fields extends object = AnyFields> {
  convId: string;
  /** The conversation's title. */
  title: string;
  /** `null` if the match is in the title. */
  message: Message<Fields> | null;
  /** The name of the attached document, if the match is in its text. */
  attachment?: string;
  /** The part of the content, the title or the document around the first match. */
  snippet: string;
  /** Where `snippet` starts in that text. */
  snippetStart: number;
  /** Offsets in `snippet`, as `slice` takes them. */
  matches: { start: number; end: number }[];
  cursor: string;
}

export interface CheckOptions extends InSpace {
  /** Checks only this conversation. By default, the whole space. */
  convId?: string | undefined;
  signal?: AbortSignal | undefined;
}

export interface ChatProblem {
  /**
   * `damaged`: something that was stored cannot be read. `torn`: a write that was never
   * acknowledged left a part of its line. `stale`: what is derived is wrong, or an erasure is
   * unfinished. Only `damaged` means a loss.
   */
  kind: 'damaged' | 'torn' | 'stale';
  /** Absent for the conversation list. */
  convId?: string;
  /** The file concerned, in the chat's `Fs`. */
  path: string;
  message: string;
  /** After a repair, the file that keeps the bytes which were taken out. */
  setAsideAt?: string;
}

export interface ChatReport {
  /** Empty if all is well. */
  problems: ChatProblem[];
}

/** Chat history in an `Fs`. Every rejection is an `FsError`. */
export interface Chat<Fields extends object = AnyFields, Metadata extends object = AnyFields> {
  /** Optional: opens the storage ahead of the first call. */
  init(options?: InSpace): Promise<void>;
  /** An existing `convId` is `ALREADY_EXISTS`. Without one, a random one is made. */
  createConversation(
    options?: InSpace & {
      convId?: string | undefined;
      title?: string | undefined;
      metadata?: Given<Metadata> | undefined;
      tags?: readonly string[] | undefined;
      /** With `'time'` it is a timeline. Defaults to the chat's own `order`. */
      order?: 'time' | undefined;
    },
  ): Promise<ConversationSummary<Metadata>>;
  /** Most recently changed first. */
  listConversations(options?: ListOptions): Promise<ConversationSummary<Metadata>[]>;
  /** One conversation's summary, or `null` if there is no such conversation. */
  getConversationPreview(
    convId: string,
    options?: InSpace,
  ): Promise<ConversationSummary<Metadata> | null>;
  /** The end of the active branch. */
  getLatestMessage(convId: string, options?: InSpace): Promise<Message<Fields> | null>;
  /** A page of the active branch, oldest first; by default the last. */
  loadHistory(options: HistoryOptions): Promise<Message<Fields>[]>;
  /** Creates the conversation if need be. A message over 16 MB is `TOO_LARGE`. */
  addMessage(options: InConversation & { message: MessageInput<Fields> }): Promise<Message<Fields>>;
  /** All or nothing where the `Fs` has `atomicBatch`; elsewhere a failure may keep the first ones. */
  addMessages(
    options: InConversation & { messages: readonly MessageInput<Fields>[] },
  ): Promise<Message<Fields>[]>;
  /**
   * Stores messages by `key`, as a server sends them: a new one is added, a known one is patched, and
   * a deleted one is passed over. Gives how many were added, and how many were changed.
   */
  putMessages(
    options: InConversation & {
      messages: readonly MessageInput<Fields>[];
      /** These are one unbroken page of a timeline, and messages may be missing before the oldest of them. */
      gapBefore?: boolean | undefined;
    },
  ): Promise<{ added: number; updated: number }>;
  /** `null` if there is no such message, or if it was deleted. */
  getMessage(options: ByIdOrKey): Promise<Message<Fields> | null>;
  /**
   * Merges `patch` in; an `undefined` value removes its field. `id`, `parentId` and `key` stay. A
   * function gets the message and gives the patch. It is applied atomically across tabs, and so may run again.
   */
  updateMessage(
    options: ByIdOrKey &
      Bump & {
        patch: MessageInput<Fields> | ((message: Message<Fields>) => MessageInput<Fields>);
      },
  ): Promise<Message<Fields>>;
  /**
   * Erases the text and attachments, and its children move up. A second deletion is no error. A key
   * that is not stored yet is remembered as deleted.
   */
  deleteMessage(options: ByIdOrKey & Bump): Promise<void>;
  /** Moves the read mark on to a message, by default the newest. The conversation keeps its place. */
  markRead(
    options: InConversation & { id?: number | undefined; key?: string | undefined },
  ): Promise<void>;
  /**
   * Stores a reply as it arrives, and gives the final message. If `source` throws, that message is
   * `failed` and keeps its text; only a failure to store it rejects.
   */
  streamMessage(options: StreamOptions<Fields>): Promise<Message<Fields>>;
  /** Creates the conversation if need be. */
  setConversationTitle(convId: string, title: string, options?: InSpace & Bump): Promise<true>;
  /** Pins, archives, tags or sets metadata. A function is applied atomically across tabs. A missing conversation is `NOT_FOUND`. */
  updateConversation(
    convId: string,
    patch:
      | ConversationPatch<Metadata>
      | ((summary: ConversationSummary<Metadata>) => ConversationPatch<Metadata>),
    options?: InSpace & Bump,
  ): Promise<ConversationSummary<Metadata>>;
  /** Erases all of it. A missing conversation is no error. */
  deleteConversation(convId: string, options?: InSpace): Promise<void>;
  /**
   * For signing out: erases a space's conversations, drafts and outbox from this device, with sync's
   * notes on them. Other devices keep theirs.
   */
  deleteSpace(space: string): Promise<void>;
  /** The message and its alternatives, which share its parent, oldest first. */
  listBranches(options: AtMessage): Promise<Message<Fields>[]>;
  /** Activates the branch through this message, down to its newest descendant. */
  switchBranch(options: AtMessage): Promise<void>;
  /** Finds text in titles and messages, on every branch and in the archive too, newest first. */
  search(options: SearchOptions): Promise<SearchHit<Fields>[]>;
  /** Reads every file, and reports what is wrong. It changes nothing. */
  verify(options?: CheckOptions): Promise<ChatReport>;
  /**
   * Mends what `verify` finds, and reports what that was. It rebuilds what is derived, and moves
   * damaged lines aside without erasing them. A lost message's children move up.
   */
  repair(options?: CheckOptions): Promise<ChatReport>;
  /** Reports changes in every space, from any tab. Returns a function that stops. */
  subscribe(listener: (change: ChatChange) => void): () => void;
}

/** A chat of any fields and metadata, for a function that looks at neither. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type AnyChat = Chat<any, any>;
