// A message that waits to be delivered has a small file in `outbox/`, so that it is found again after
// a reload without a search through every conversation. The names sort in the order of sending.
import type { Operation } from '../../fs/types.js';
import { digestOf } from '../../base/digest.js';
import type { Space } from '../storage/Space.js';

export const OUTBOX_FORMAT = 1;

export const outboxFolder = ({ root }: Space): string => `${root}/outbox`;

export const outboxEntry = (space: Space, convId: string, key: string, ts: number): Operation => ({
  op: 'write',
  path: `${outboxFolder(space)}/${String(Math.trunc(Math.abs(ts))).padStart(16, '0')}-${digestOf([convId, key])}.json`,
  data: JSON.stringify({ format: OUTBOX_FORMAT, convId, key }),
});
