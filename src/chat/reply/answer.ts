// Runs the app's `respond` for a question, and stores what it gives.
import type { Question } from '../write/add.js';
import { isCall } from '../format/parts.js';
import type { Message } from '../types.js';
import { ask, type AnswerJob } from './ask.js';
import { contextAt } from './respond.js';
import { readSource } from './source.js';
import { addReply } from './streamMessage.js';
import { writeReply } from './writeReply.js';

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
