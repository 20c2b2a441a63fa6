// The order of a timeline: by time, then by key, then by arrival.
import { isRecord } from '../../../base/arguments.js';
import type { Line } from './line.js';

export type Place = readonly [ts: number, key: string, id: number];

export const isPlace = (place: unknown): place is Place =>
  Array.isArray(place) &&
  typeof place[0] === 'number' &&
  typeof place[1] === 'string' &&
  Number.isInteger(place[2]);

export const placeOf = ({ ts = 0, key = '', id }: Pick<Line, 'id' | 'ts' | 'key'>): Place => [
  ts,
  key,
  id,
];

export const comparePlaces = (a: Place, b: Place): number =>
  a[0] - b[0] || (a[1] < b[1] ? -1 : a[1] > b[1] ? 1 : a[2] - b[2]);

/**
 * A stretch of a timeline in which messages may be missing. Without `after`, it reaches back to the
 * start. Its ends lie outside it, and have the id 0, so that they hold on every device.
 */
export interface Gap {
  after?: Place | undefined;
  before: Place;
}

export const isGap = (gap: unknown): gap is Gap =>
  isRecord(gap) && isPlace(gap.before) && (gap.after === undefined || isPlace(gap.after));

/** How many of the sorted `items` come before the first for which `isPast` holds. */
export function countUntil<T>(items: readonly T[], isPast: (item: T) => boolean): number {
  let low = 0;
  for (let high = items.length; low < high;) {
    const middle = (low + high) >> 1;
    if (isPast(items[middle] as T)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** A file of sorted places in `order/`, and the lowest time and key that belong in it. */
export type OrderFile = readonly [name: string, ts: number, key?: string];

/** Where a timeline's order is stored. It is derived from the chunks. */
export interface StoredOrder {
  /** The files hold the messages up to this id. Later ones are sorted in by each reader. */
  through: number;
  files: OrderFile[];
  /** Old places that the files still hold, of messages whose time may have changed since. */
  moved?: Place[] | undefined;
}

export const NO_ORDER: StoredOrder = { through: 0, files: [] };

export const orderPath = (folder: string, name: string): string => `${folder}/order/${name}.json`;

/** The index of the file in which a place belongs. */
export const fileIndexOf = (files: readonly OrderFile[], place: Place): number =>
  Math.max(countUntil(files, ([, ts, key = '']) => comparePlaces([ts, key, 0], place) > 0) - 1, 0);
