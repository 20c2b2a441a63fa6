// What waits to be delivered has a small file in `outbox/`, so that it is found again after a reload
// without a search through every conversation. The names sort in the order of sending.
import type { Operation } from '../../fs/types.js';
import { digestOf } from '../../base/digest.js';
import type { Space } from '../storage/Space.js';

export const MESSAGE_FORMAT = 1;

let lastTime = 0;

/** Has later entries follow the one of this name, even if the clock has gone back. */
export function noteEntry(name: string): void {
  lastTime = Math.max(lastTime, parseInt(name) || 0);
}

export const outboxFolder = ({ root }: Space): string => `${root}/outbox`;

/** Writes an entry at the end of the outbox. */
export function outboxEntry(space: Space, entry: object): Operation {
  lastTime = Math.max(Date.now(), lastTime + 1);
  const name = `${String(lastTime).padStart(16, '0')}-${digestOf(entry)}.json`;
  return { op: 'write', path: `${outboxFolder(space)}/${name}`, data: JSON.stringify(entry) };
}

export const messageEntry = (space: Space, convId: string, key: string): Operation =>
  outboxEntry(space, { format: MESSAGE_FORMAT, convId, key });
