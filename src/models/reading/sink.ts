import type { Delta, ReplyBuilder } from '../message/ReplyBuilder.js';

/** Where a source's deltas go. `builder` holds what they have added up to so far. */
export interface ReplySink {
  builder: Pick<ReplyBuilder, 'parts' | 'fields'>;
  add(delta: Delta): void;
}
