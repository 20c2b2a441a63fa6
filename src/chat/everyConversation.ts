import type { Space } from './Space.js';
import type { Listed } from './list/summary.js';

/** The whole list at one moment, archived conversations too, newest first. */
export function everyConversation({ list }: Space): Promise<Listed[]> {
  return list.everything();
}
