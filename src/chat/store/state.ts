import type { StoreApi } from 'zustand/vanilla';
import type { FsError, FsErrorCode } from '../../base/errors.js';
import type { ReplyOptions } from '../../models/respond.js';
import type {
  AnyFields,
  Author,
  ConversationSummary,
  StoredMessage,
  StoredFields,
  MessageInput,
  Message,
} from '../types.js';
import type { ChangeResult } from '../../models/tools/types.js';
import type { Page } from './pageTypes.js';

type Delivered<Fields extends object> =
  MessageInput<Fields> | Refusal | Response | null | undefined | void;

/** The server's reason for refusing. */
interface Refusal {
  refused: string;
}

export interface UpdateRequest<Fields extends object = AnyFields> {
  id: number;
  /** What to show at once. A function gets the message as it is shown. */
  patch: MessageInput<Fields> | ((message: Message<Fields>) => MessageInput<Fields>);
  /** JSON that tells the server the intent, such as `{ like: true }`, where `patch` is only a guess at the result. */
  data?: unknown;
}

export interface ChatStoreOptions<
  Fields extends object = AnyFields,
  Metadata extends object = AnyFields,
> extends ReplyOptions<Fields, Metadata> {
  /** Defaults to the chat's own space. */
  space?: string | undefined;
  /** The conversation to open, which need not exist yet. By default the latest; `null` for none. */
  convId?: string | null | undefined;
  /** Messages in a page. Default 50. */
  pageSize?: number | undefined;
  /**
   * Gets a timeline's older messages from your server, each with a `key`, once the stored ones run
   * out or a gap begins. `oldest` is absent while there are none. Give `[]` when there are no more.
   */
  fetchOlder?:
    | ((request: {
        convId: string;
        oldest: Message<Fields> | undefined;
        signal: AbortSignal;
      }) => readonly MessageInput<Fields>[] | Promise<readonly MessageInput<Fields>[]>)
    | undefined;
  /**
   * Takes a message that `send` has stored to your server, and may give a patch such as the server's
   * `ts`. If it throws, it is called again later, so have the server drop a `key` that it has seen.
   */
  deliver?:
    | ((request: {
        convId: string;
        message: Message<Fields>;
        signal: AbortSignal;
      }) => Delivered<Fields> | Promise<Delivered<Fields>>)
    | undefined;
  /**
   * Takes what `sendUpdate` or `sendDelete` has put in the outbox to your server. It may give
   * `{ refused: reason }`, or the message with its `key`, as the server now has it. If it throws, it is
   * called again later, so have the server drop a `changeId` that it has seen.
   */
  deliverChange?:
    | ((request: {
        convId: string;
        key: string;
        changeId: string;
        type: 'update' | 'delete';
        patch?: MessageInput<Fields>;
        data?: unknown;
        signal: AbortSignal;
      }) => Delivered<Fields> | Promise<Delivered<Fields>>)
    | undefined;
}

export interface ChatData<Fields extends object = AnyFields, Metadata extends object = AnyFields> {
  /** `loading` until the first list and page are read. `idle` while there is no `fs`. */
  status: 'idle' | 'loading' | 'ready' | 'error';
  /** The last failure, in words for people. */
  error: string | null;
  /** The last failure's code, to branch on. */
  errorCode: FsErrorCode | null;
  /** Most recently changed first, without archived ones. */
  conversations: ConversationSummary<Metadata>[];
  /** `loadMoreConversations` would add some. */
  hasMoreConversations: boolean;
  /** The tag that `conversations` is filtered by, or `null` for none. */
  tag: string | null;
  /** Why `fetchOlder` last failed. `loadOlder` tries again. */
  olderError: string | null;
  /** `null` for a new conversation, which `send` creates. */
  activeId: string | null;
  /**
   * A window of at most 300 messages on the active branch. One that is not stored yet has a
   * negative `id`, and the `status` `sending` or `failed`.
   */
  messages: Message<Fields>[];
  /** The open conversation's first page has not arrived. */
  isLoading: boolean;
  /** There are messages before the first in `messages`. */
  hasOlder: boolean;
  /** There are messages after the last in `messages`. */
  hasNewer: boolean;
  /** A reply is on its way in the open conversation, from this tab or another. */
  isReplying: boolean;
  /** The open conversation's unsent text. It is stored, and so survives a reload. */
  draft: string;
}

/** A failure of storage shows in `error`, and rejects none of these. */
export interface ChatActions<Fields extends object = AnyFields> {
  /** Adds the next page to `conversations`. */
  loadMoreConversations: () => Promise<void>;
  /** Shows only the conversations that have this tag, or with `null` all. */
  setTag: (tag: string | null) => Promise<void>;
  /** Opens a conversation where the reader left it. `null` starts a new one. */
  select: (convId: string | null) => Promise<void>;
  /** Adds the page before `messages`, dropping the newest if the window is full. */
  loadOlder: () => Promise<void>;
  /** Adds the page after `messages`, dropping the oldest if the window is full. At a gap, it goes to the other side. */
  loadNewer: () => Promise<void>;
  /** Loads the page around a message, switching to its branch if need be. A `key` that is not stored is fetched. */
  jumpTo: (to: number | { key: string }) => Promise<void>;
  /** Goes to the end of the active branch. */
  jumpToLatest: () => Promise<void>;
  /**
   * Shows a message at once, and resolves when it is stored, without waiting for the reply. If it
   * cannot be stored it stays, as `failed`, and this gives `null`. An invalid message rejects.
   */
  send: (message: string | MessageInput<Fields>) => Promise<Message<Fields> | null>;
  /**
   * Shows a change to a message at once, and puts it in the outbox for `deliverChange`. Gives whether it
   * could be stored. An invalid one rejects.
   */
  sendUpdate: (request: UpdateRequest<Fields>) => Promise<boolean>;
  /** As `sendUpdate`, for a deletion. The message comes back if the server refuses. */
  sendDelete: (request: { id: number }) => Promise<boolean>;
  /** Stops the open conversation's reply, keeping its text. */
  stop: () => void;
  /** Answers again, on a new branch: a user's message, or the one before any other. */
  regenerate: (id: number) => Promise<void>;
  /**
   * Stores a message that could not be stored, delivers one that was not sent or a change that was refused,
   * or asks for a reply again. A broken reply that has run a tool goes on from there.
   */
  retry: (id: number) => Promise<void>;
  /** Asks the model to go on with a reply that was cut, stopped or interrupted, in the same message. */
  continueReply: (id: number) => Promise<void>;
  /** Allows or denies a call that waits for approval. A call that is decided already stays so. */
  approveTool: (options: {
    id: number;
    toolCallId: string;
    approved: boolean;
    reason?: string | undefined;
    /** Also allows the reply's later changes to files. */
    all?: boolean | undefined;
  }) => Promise<void>;
  /** Gives a call its result, or with `errorText` its failure. A call that has one keeps it. */
  addToolOutput: (options: {
    id: number;
    toolCallId: string;
    output?: unknown;
    errorText?: string | undefined;
  }) => Promise<void>;
  /**
   * Takes back what a reply did to files, around any later edits. A file whose later edit touches the
   * same lines is left as it is, and named in `kept`.
   */
  undoChanges: (id: number) => Promise<ChangeResult>;
  /** Makes again the changes that `undoChanges` took back. */
  redoChanges: (id: number) => Promise<ChangeResult>;
  /** Changes the open conversation's `draft`, and stores it. */
  setDraft: (text: string) => void;
}

export type ChatState<
  Fields extends object = AnyFields,
  Metadata extends object = AnyFields,
> = ChatData<Fields, Metadata> & ChatActions<Fields>;

export interface ChatStore<
  Fields extends object = AnyFields,
  Metadata extends object = AnyFields,
> extends Pick<
  StoreApi<ChatState<Fields, Metadata>>,
  'getState' | 'getInitialState' | 'subscribe'
> {
  /** Stops following changes. A reply that is under way is still stored. */
  dispose: () => void;
}

/** A message, and how far its top is below the top of the viewport. */
export interface Position {
  id: number;
  offset: number;
}

/** Where the list should scroll to. Each request is a new object. */
export type ScrollTarget =
  { to: 'end' } | { to: 'message' | 'unread'; id: number } | ({ to: 'position' } & Position);

/** A message that is on screen but not in storage. */
export interface Unsent {
  convId: string;
  /** A new message has a negative id. A reply whose end could not be stored has its own. */
  shown: StoredMessage;
  /** The message that it follows, where that is not the end of the active branch. */
  parentId?: number | null | undefined;
  /** Tries to store it. */
  store: () => Promise<StoredMessage>;
  /** Erases the copy of its text that is kept among the drafts. */
  release?: () => Promise<void>;
}

/** What the store knows. The rest of its state is worked out from this, in `derive`. */
export interface Facts {
  hasStorage: boolean;
  /** The first list and page have been read. */
  hasLoaded: boolean;
  /** No conversation was asked for, so the latest is opened once the list is read. */
  opensLatest: boolean;
  errors: Partial<Record<'action' | 'page' | 'list', FsError | undefined>>;
  conversations: ConversationSummary[];
  pinned: ConversationSummary[];
  hasMoreConversations: boolean;
  showsArchived: boolean;
  /** The last conversation that was paged in, where the next page starts. `null` until the list is read. */
  listEnd: ConversationSummary | undefined | null;
  /** The loaded messages of the open conversation. `null` for a new one. */
  page: Page | null;
  target: ScrollTarget;
  unsent: Unsent[];
  /** The conversations in which this tab is waiting for a model. */
  replyingIn: string[];
  canRespond: boolean;
  canFetchOlder: boolean;
  canDeliver: boolean;
  canDeliverChange: boolean;
  /** `done` once `fetchOlder` has had nothing more for the open conversation. */
  filling: 'idle' | 'fetching' | 'done';
  olderError: string | null;
  tag: string | null;
  me: Author | undefined;
  draft: string;
  /** The open conversation's edits in progress, by message id. They are stored like drafts. */
  edits: ReadonlyMap<number, string>;
  /** Files that are attached and not sent, by conversation. They are stored like drafts. */
  draftFiles: ReadonlyMap<string | null, File[]>;
  /** Says which conversations have a draft. Another function takes its place when that changes. */
  hasDraft: (convId: string) => boolean;
  /** A draft could not be stored, and so exists only in memory. */
  hasUnsavedDraft: boolean;
}

/** What only the components use. */
export interface ViewState extends ChatState<StoredFields>, Facts {
  /** For each message on screen that has alternatives, the ids of them all. */
  branches: ReadonlyMap<number, readonly number[]>;
  /** The open conversation's title, or `''` if it does not exist yet. */
  title: string;
  /** The open conversation's highest id, whether or not that message is on screen. */
  lastId: number;
  showArchived: (isOn: boolean) => Promise<void>;
  /** `null` while the reader is at the end. */
  notePosition: (convId: string, position: Position | null) => void;
  positionIn: (convId: string) => Position | undefined;
  /** Drops a message that could not be stored, or a change that was refused. */
  discard: (id: number) => void;
  /** Changes the text of an edit in progress, or with `undefined` ends the edit. */
  setEdit: (convId: string, id: number, text: string | undefined) => void;
  setDraftFiles: (files: File[]) => void;
  /** Shows an error, or with `undefined` clears it. */
  report: (error: unknown) => void;
  reload: () => Promise<void>;
}

export type ViewStore = StoreApi<ViewState>;

export type ViewOptions = ChatStoreOptions<StoredFields>;
