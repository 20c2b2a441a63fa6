import type { Line } from '../storage/format/line.js';
import type { Place } from '../storage/format/places.js';
import type { StoredMessage } from '../types.js';

/** How to move the page. `refresh` keeps it where it is, and a number centres it on that id. */
export type Move = 'latest' | 'older' | 'newer' | 'refresh' | number;

export interface Row {
  line: Line;
  message: StoredMessage;
}

export interface Page {
  convId: string;
  /** The same object from the opening of a conversation until another is opened. */
  visit: { startedAt: number };
  rows: Row[];
  branches: ReadonlyMap<number, readonly number[]>;
  hasOlder: boolean;
  hasNewer: boolean;
  isLoaded: boolean;
  exists: boolean;
  title: string;
  lastId: number;
  isTimeline: boolean;
  /** `fetchOlder` has said that there is nothing older. */
  hasAllHistory: boolean;
  unread: number;
  /** The first stored unread message of those that were sent before the conversation was opened. */
  firstUnreadId?: number | undefined;
  /** The read mark as it was then, for as long as a gap may hide an earlier unread message. */
  unreadAfter?: Place | undefined;
  /** If a gap ends the page on its older side, the id of the nearest stored message beyond it. */
  olderAcrossGap?: number | undefined;
  newerAcrossGap?: number | undefined;
  /** A message with the changes that wait in the outbox, or `undefined` if one of them deletes it. */
  show?: ((message: StoredMessage) => StoredMessage | undefined) | undefined;
}

export interface PageRequest {
  move: Move;
  pageSize: number;
  /** The message being read, which new ones must not push out. `undefined` at the end. */
  readingId: number | undefined;
  /** `fetchOlder` is at work. The history that it brings is unread only for a moment. */
  isFilling: boolean;
}
