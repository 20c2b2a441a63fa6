import type { Space } from '../storage/Space.js';
import type { ConversationSummary } from '../types.js';
import type { Page } from './pageTypes.js';
import type { ViewOptions, Facts, ViewState } from './state.js';

interface Changes {
  showing(convId: string): Promise<Page['show']>;
  withPreviews(summaries: ConversationSummary[]): Promise<ConversationSummary[]>;
}

/** What each group of the store's actions is given. */
export interface Scope {
  space: Space;
  /** A component changes these as its props change, so read them when they are needed. */
  options: ViewOptions;
  get: () => ViewState;
  set: (facts: Partial<Facts>) => void;
  /** What lays the outbox's changes over stored messages, for an app that has `deliverChange`. */
  changes: () => Promise<Changes> | undefined;
  /** Shows an action's error, or with `undefined` clears it. */
  report: (error: unknown) => void;
  /**
   * Waits for `work`, and shows its failure as the error of that part. A page or a list that is read
   * without one clears its error. `matters` says whether the result is still wanted.
   */
  track: (
    part: keyof Facts['errors'],
    work: Promise<unknown>,
    matters?: () => boolean,
  ) => Promise<void>;
}
