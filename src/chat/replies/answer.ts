// Runs the app's `respond` for a question, and stores what it gives.
import { sleep } from '../../base/sleep.js';
import { isCall } from '../../models/message/parts.js';
import { isLive } from '../storage/format/tree.js';
import type { StoredMessage } from '../types.js';
import type { Question } from '../storage/write/add.js';
import { deleteMessage } from '../storage/write/message.js';
import { REPLACED, type AnswerJob } from './job.js';
import { cancelCallsBefore } from './cancelCalls.js';
import { replyRequest } from './requests.js';
import { contextAt } from './contextAt.js';
import { takeSteps } from './steps.js';
import { addReply } from './streamMessage.js';
import { writeReply } from './writeReply.js';

/** A `respond` that declines within this time leaves no trace. One that is slower has its reply deleted. */
const DECLINING_MS = 50;

function signalled() {
  let give = () => {};
  return { given: new Promise<true>((resolve) => (give = () => resolve(true))), give };
}

/** Gives the reply as it ended, or `undefined` if there was none. The reply is stored before its first byte. */
export async function answer(
  job: AnswerJob,
  question: Question,
): Promise<StoredMessage | undefined> {
  const { space, convId, signal } = job;
  const questionId = question.message?.id ?? 0;
  if (question.atEnd) await cancelCallsBefore(job, questionId);
  const context = await contextAt(space, convId, questionId, signal);
  const { request, readInto } = replyRequest(job, context);
  const [wanted, stored] = [signalled(), signalled()];
  request.exchange.storeReply = () => (wanted.give(), stored.given);
  const starting = request.start();
  const isAnswered = await Promise.race([
    starting,
    wanted.given,
    sleep(DECLINING_MS).then(() => true),
  ]);
  const hasQuestion = async () =>
    !questionId ||
    !!(await space.reader.read(space.folderOf(convId), async ({ meta }) =>
      isLive(meta, questionId),
    ));
  try {
    if (!isAnswered && (!signal.aborted || signal.reason === REPLACED)) return undefined;
    return await writeReply(space, {
      ...job,
      open: (owner) => addReply(space, convId, {}, { owner, question }),
      async fill(reply) {
        stored.give();
        const ending = await readInto(reply, { begin: hasQuestion });
        const isNeedless = !ending || (signal.reason === REPLACED && !reply.builder.parts.length);
        if (isNeedless) await deleteMessage(space, convId, reply.id, false);
        if (!ending || ending.status || !reply.builder.parts.some(isCall)) return ending ?? {};
        return takeSteps(job, reply, 'answered');
      },
    });
  } finally {
    stored.give();
    void starting.then((source) => source?.cancel());
  }
}
