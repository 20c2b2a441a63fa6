import { ACCEPTED } from '../models/outcome.js';
import type { Space } from '../Space.js';
import type { ReplyOptions, RespondContext } from './respond.js';
import { openSource, sourceOf, untilAborted, type Source } from './source.js';

export interface AnswerJob {
  space: Space;
  convId: string;
  /** Read anew at each step, since a component's props may have changed. */
  options: ReplyOptions;
  signal: AbortSignal;
  onProgress: () => void;
}

/** Calls the model. Gives `undefined` if it declines or is stopped, and never rejects. */
export async function ask(
  respond: ReplyOptions['respond'],
  context: RespondContext,
): Promise<Source | undefined> {
  try {
    const output = await untilAborted(context.signal, respond?.(context));
    if (output === undefined || output === null) return undefined;
    if (typeof output === 'string') return sourceOf(output);
    return openSource('What respond returns', output, `text, ${ACCEPTED}`);
  } catch (error) {
    // Stored as a failed reply, the error has a place on screen and can be retried.
    const next = async () => {
      throw error;
    };
    return context.signal.aborted ? undefined : { next, cancel() {} };
  }
}
