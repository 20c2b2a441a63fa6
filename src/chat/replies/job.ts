import type { StoredFields } from '../../models/message/types.js';
import type { Space } from '../storage/Space.js';
import type { ReplyOptions } from '../../models/respond.js';

export interface AnswerJob {
  space: Space;
  convId: string;
  /** Read anew at each step, since a component's props may have changed. */
  options: ReplyOptions<StoredFields>;
  signal: AbortSignal;
  onProgress: () => void;
}

/** The reason of a job's signal when another reply takes its place, and no user has pressed Stop. */
export const REPLACED = 'replaced';
