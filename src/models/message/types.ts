/** A part of a message, in the AI SDK's shape: text, reasoning, a tool call and so on. */
export interface MessagePart {
  type: string;
  [field: string]: unknown;
}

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

export interface Message {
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
  /** cubbyfs sets `streaming`, `interrupted`, `stopped` or `failed`. A finished message has none. */
  status?: string;
  $attachments?: Attachment[];
  /** Why a message is `failed` or `interrupted`, where that is known. */
  $error?: string;
  $author?: Author;
  $delivery?: Delivery;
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
  [custom: string]: unknown;
}

/** Any other field that JSON can hold is kept. Names that start with `$` are cubbyfs's. */
export interface MessageInput {
  /** Default `user`. */
  role?: string | undefined;
  /** Defaults to the text of `parts`. */
  content?: string | undefined;
  ts?: number | undefined;
  /** Defaults to the end of the active branch. Naming another starts a branch, and activates it. */
  parentId?: number | null | undefined;
  /** Your own id. Adding the same key again stores nothing, and gives the first message. */
  key?: string | undefined;
  parts?: readonly MessagePart[] | undefined;
  status?: string | undefined;
  $author?: Author | undefined;
  $delivery?: Delivery | undefined;
  /** Files to store with the message. Another message's attachments are copied. */
  $attachments?: readonly (Blob | Attachment)[] | undefined;
  [custom: string]: unknown;
}

export interface ConversationSummary {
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
  lastPreview: Pick<Message, 'id' | 'role' | 'content' | 'ts' | '$author'> | null;
  pinned: boolean;
  archived: boolean;
  metadata?: Record<string, unknown>;
  tags?: string[];
  /** Set for a timeline. */
  order?: 'time';
  /** How many messages by others follow the read mark. */
  unread: number;
}
