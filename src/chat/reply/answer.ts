// Runs the app's `respond` for a question, and stores what it gives.
import type { Question } from '../write/add.js';
import { isCall } from '../format/parts.js';
import type { Space } from '../Space.js';
import type { Message } from '../types.js';
import { contextAt, type ReplyOptions, type RespondContext } from './respond.js';
import { ACCEPTED, openSource, readSource, sourceOf, untilAborted, type Source } from './source.js';
import { addReply } from './streamMessage.js';
import { writeReply } from './writeReply.js';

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

/** Gives the reply as it ended, or `undefined` if there was none. */
export async function answer(job: AnswerJob, question: Question): Promise<Message | undefined> {
  const { space, convId, options, signal } = job;
  const context = await contextAt(space, convId, question.message?.id ?? 0, signal);
  const source = await ask(options.respond, context);
  if (!source) return undefined;
  try {
    return await writeReply(space, {
      ...job,
      open: (owner) => addReply(space, convId, {}, { owner, question }),
      async fill(reply) {
        const ending = await readSource(source, reply, reply.signal);
        if (ending.status || !reply.builder.parts.some(isCall)) return ending;
        return (await import('./steps.js')).takeSteps(job, reply, 'answered');
      },
    });
  } finally {
    source.cancel();
  }
}
