import type { StoredPart, MessagePart } from './partTypes.js';

export type { StoredPart };

/** What a message's own fields, or a conversation's metadata, are when an app gives them no type. */
export type AnyFields = Record<string, unknown>;

/** The names that a type declares, without its index signature. */
type Declared<Fields> = keyof { [K in keyof Fields as string extends K ? never : K]: true };

/** The same fields as a plain object type, which unlike an interface can stand where `AnyFields` is wanted. */
export type Plain<Fields> = { [K in keyof Fields]: Fields[K] };

/** Only an index signature of `any` takes a value whose type is an interface. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type AnyInput = Record<string, any>;

/** What an app may pass for fields of this type. */
export type Given<Fields> = string extends keyof Fields ? AnyInput : Fields;

/** `sending` is only ever shown, and never stored. */
export type MessageStatus = 'sending' | 'streaming' | 'interrupted' | 'stopped' | 'failed';

/** A file that is stored with a message, and erased with it. */
export interface Attachment {
  name: string;
  type: string;
  size: number;
  /** Where it is in the chat's `Fs`. */
  path: string;
}

/** Why a model was not given an attached file. */
export type FileProblem =
  | 'no-pictures'
  | 'unknown-format'
  | 'unknown-encoding'
  | 'scanned'
  | 'encrypted'
  | 'damaged'
  | 'too-large'
  | 'unavailable';

/** The text of an attached document, or the reason why it has none. */
export interface Extract {
  name: string;
  size: number;
  text?: string;
  problem?: FileProblem;
}

/** A person in a chat between people. */
export interface Author {
  id: string;
  name?: string | undefined;
  /** The URL of a picture. */
  avatar?: string | undefined;
}

/** How far a message has got on its way to the other people. */
export type Delivery = 'pending' | 'sent' | 'delivered' | 'read' | 'failed';

export interface MessageFields {
  /** Counts up from 1 in each conversation, and is never reused. */
  id: number;
  role: string;
  content: string;
  /** In milliseconds since 1970. */
  ts: number;
  /** The message before it on its branch, or `null` at a root and in a timeline. */
  parentId: number | null;
  key?: string;
  parts?: MessagePart[];
  /** A finished message has none. */
  status?: MessageStatus;
  $attachments?: Attachment[];
  /** Why a message is `failed` or `interrupted`, where that is known. */
  $error?: string;
  $author?: Author;
  $delivery?: Delivery;
  /** The `key` of the message that this one quotes. */
  $replyTo?: string;
  /** Your server raises it with each change, so that `putMessages` can pass over a late event. */
  $version?: number;
  /** Set in a store's `messages` while a change waits in the outbox, and after a refusal, whose reason is `$error`. */
  $changeStatus?: 'pending' | 'refused';
  /** The model that wrote a reply, as its provider names it. */
  $model?: string;
  /** The tokens that a reply took, over all of its steps. Cached input is included. */
  $usage?: { inputTokens: number; outputTokens: number };
  /** Why the model stopped. A reply that was cut by `length` can be continued. */
  $finishReason?: 'stop' | 'length' | 'tool-calls' | 'content-filter';
  /** Stands in, in requests, for this message and all before it. It is `''` if they are only left out. */
  $summary?: string;
  /** What was read from the attached documents. */
  $extracts?: Extract[];
  /** The attached files that the model could not be given. */
  $unseen?: { name: string; problem: FileProblem }[];
  /** What a reply is waiting for before its model is asked. */
  $waiting?: 'connection' | 'summary';
}

/** A message, with the app's own `Fields`. Declare as optional those that some messages lack, as replies do. */
export type Message<Fields extends object = AnyFields> = Plain<
  Omit<MessageFields, Declared<Fields>> & Fields
>;

interface InputFields<Part> {
  /** Default `user`. */
  role?: string | undefined;
  /** Defaults to the text of `parts`. */
  content?: string | undefined;
  ts?: number | undefined;
  /** Defaults to the end of the active branch. Naming another starts a branch, and activates it. */
  parentId?: number | null | undefined;
  /** Your own id. Adding the same key again stores nothing, and gives the first message. */
  key?: string | undefined;
  parts?: readonly Part[] | undefined;
  status?: MessageStatus | undefined;
  $error?: string | undefined;
  $author?: Author | undefined;
  $delivery?: Delivery | undefined;
  $replyTo?: string | undefined;
  $version?: number | undefined;
  /** Files to store with the message. Another message's attachments are copied. */
  $attachments?: readonly (Blob | Attachment)[] | undefined;
}

/** Any other field that JSON can hold is kept. Names that start with `$` are cubbyfs's. */
export type MessageInput<Fields extends object = AnyFields> = string extends keyof Fields
  ? Omit<InputFields<{ type: string } & AnyInput>, Declared<Fields>> & AnyInput
  : Omit<InputFields<MessagePart>, keyof Fields> & { [K in keyof Fields]?: Fields[K] | undefined };

/** The fields of a message as cubbyfs itself sees them, since any program may have stored it. */
export interface StoredFields {
  parts?: StoredPart[];
  status?: string;
  [field: string]: unknown;
}

export type StoredMessage = Message<StoredFields>;

export interface StoredInput extends Omit<InputFields<StoredPart>, 'status'> {
  status?: string | undefined;
  [field: string]: unknown;
}

export interface ConversationSummary<Metadata extends object = AnyFields> {
  convId: string;
  title: string;
  /** Orders conversations: a change takes a higher one than any before. A timeline's follows its newest message. */
  seq: number;
  /** Pass it as `after` to list the conversations that follow this one. */
  cursor: string;
  updatedAt: number;
  /** The highest id given out, or 0. */
  lastId: number;
  lastChunkIndex: number;
  /** The end of the active branch, cut to 120 characters. */
  lastPreview: Pick<MessageFields, 'id' | 'role' | 'content' | 'ts' | '$author'> | null;
  pinned: boolean;
  archived: boolean;
  metadata?: Plain<Metadata>;
  tags?: string[];
  /** Set for a timeline. */
  order?: 'time';
  /** How many messages by others follow the read mark. */
  unread: number;
  /** Set while a gap follows the read mark, so that more may be unread than `unread` says. */
  hasMoreUnread?: true;
}
