// What the chat and a converter tell each other about one request. It rides on the context of
// `respond`, so the app's code between them needs no change.
import type { RecentMap } from '../../base/RecentMap.js';
import type { StoredMessage } from '../message/types.js';
import { Learned, type Sent, type Workaround } from './Learned.js';
import type { FileKind } from '../providers.js';

export interface Exchange {
  /** Only the request for a reply stores anything. */
  purpose: 'reply' | 'title' | 'summary';
  /** `openAiCompatible` replaces this with what it knows of its own server. */
  learned: Learned;
  /** The window that the app has given. */
  contextTokens?: number | undefined;
  /** Workarounds on trial, after a refusal. */
  trying: Workaround[];
  /** Asks the server what the model holds and takes. It is called only when that matters. */
  inspect?: (() => Promise<FileKind[]>) | undefined;
  /** Bytes that go in the request beside the history, such as tools. */
  extraBytes: number;
  /** The names of the tools that the model was offered. Absent unless `respond` has shown which they are. */
  offered?: string[] | undefined;
  /** Set by the converter, once it has made a request. */
  sent?: Sent | undefined;
  /** Has the reply stored, which it is before its request leaves. */
  storeReply?: (() => Promise<unknown>) | undefined;
  /** Stores notes on a message. It gives the message, `null` if that is gone, or `undefined` if storage fails. */
  note?: (
    message: StoredMessage,
    notes: Partial<Record<string, unknown>>,
  ) => Promise<StoredMessage | null | undefined>;
  /** Asks for a summary of these messages. Absent if none is to be made. */
  summarize?:
    ((messages: StoredMessage[], instruction: string) => Promise<SummaryResult>) | undefined;
  /** A message was changed while it was being summarised, so the history was read anew. */
  hasStartedAgain?: boolean;
  /** Run once the model has begun to answer. */
  whenAnswered?: (() => Promise<unknown>) | undefined;
  /** Scaled pictures, by the path of their file. */
  pictures?: RecentMap<string, unknown>;
}

export type SummaryResult = { text: string } | 'too-long' | 'failed';

/** An enumerable key, so that it stays on a context which an app has spread into another. */
export const EXCHANGE = /* @__PURE__ */ Symbol('cubbyfs.exchange');

/** A context that an app has made itself has none, and gets one that stores nothing. */
export const exchangeOf = (context: object): Exchange =>
  (context as Partial<Record<typeof EXCHANGE, Exchange>>)[EXCHANGE] ?? {
    purpose: 'title',
    learned: new Learned(),
    trying: [],
    extraBytes: 0,
  };

export const workaroundsOf = ({ learned, trying }: Exchange): Workaround[] => [
  ...trying,
  ...learned.workarounds,
];
