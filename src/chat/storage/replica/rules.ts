// What data from outside must satisfy before it is stored, and what it is known by.
import { sortedGaps } from '../format/gaps.js';
import { isValid } from '../format/line.js';
import {
  checkMessage,
  checkSize,
  MAX_MESSAGE_BYTES,
  type CheckedMessage,
} from '../format/messageInput.js';
import { type Meta } from '../format/meta.js';
import { isPlace } from '../format/places.js';
import { checkDetails, checkOrder, type Details } from '../write/conversation.js';

export type { CheckedMessage };
export { fingerprintOf } from '../format/fingerprints.js';
export { DEFAULT_TITLE, isUntitled } from '../format/titles.js';

/** A conversation's details, as another program gives them. */
export interface Header {
  details: Details;
  order?: unknown;
  readMark?: unknown;
  gaps?: unknown;
}

/** The details to store. A read mark that is not valid is left out. */
export const checkHeader = ({ details, order, readMark, gaps }: Header): Partial<Meta> => ({
  ...checkDetails(details),
  order: checkOrder(order),
  readMark: isPlace(readMark) ? readMark : undefined,
  gaps: order && Array.isArray(gaps) ? sortedGaps(gaps) : undefined,
});

/** Checks a message as `addMessage` would. */
export function checkOutsideMessage(name: string, input: Record<string, unknown>): CheckedMessage {
  const checked = checkMessage(name, input);
  checkSize(name, JSON.stringify(checked), MAX_MESSAGE_BYTES);
  return checked;
}

export const isWholeMessage = (fields: Record<string, unknown>): boolean =>
  'role' in fields && 'content' in fields && 'ts' in fields && isValid({ ...fields, id: 1 }, 1);
