// The later steps of a reply: its tools run, and the model goes on with their results.
import { string } from '../../base/fields.js';
import { endCalls, hasResult, isCall, isReady, type Call } from '../../models/message/parts.js';
import type { Ending } from '../../models/reading/outcome.js';
import type { StoredPart } from '../types.js';
import { isStepStart, lastCalls, runCalls, toolFor } from './calls.js';
import { contextAt } from './contextAt.js';
import type { AnswerJob } from './job.js';
import { replyRequest } from './requests.js';
import type { OpenReply } from './writeReply.js';

const CONTINUE = 'Your answer was cut off. Continue exactly where it stopped, and repeat nothing.';

const stepsIn = (parts: readonly StoredPart[]) => parts.slice(1).filter(isStepStart).length + 1;

/** An answer to a server's request for approval is all that the server needs in order to go on. */
const isAnswered = ({ options }: AnswerJob, call: Call) =>
  hasResult(call) ||
  (call.state === 'approval-responded' && !toolFor(options, call)) ||
  (!!call.providerExecuted && isReady(call));

/** Asks the model to go on with the reply. Gives `undefined` if it declines. */
async function askAgain(job: AnswerJob, reply: OpenReply): Promise<Ending | undefined> {
  const { builder, signal } = reply;
  const calls = lastCalls(builder.parts);
  const approved = calls.filter(([, call]) => !hasResult(call) && call.approval?.approved);
  // The server runs these once it hears of their approval, so it must hear of it only once.
  for (const [index] of approved) reply.add(['merge', index, { $running: true }]);
  if (approved.length) await reply.flush();
  const last = builder.parts.findLast(({ type }) => type === 'text' || type.includes('tool'));
  const { length } = builder.parts;
  // A reply that has not begun is asked for as at first, with its question last.
  const leaf = length ? reply.id : (reply.parentId ?? reply.id);
  const context = await contextAt(job.space, job.convId, leaf, signal);
  const isCut = last?.type === 'text' && calls.every(([, call]) => call.providerExecuted);
  if (job.options.resume)
    await reply.note({ $resumeFrom: [length, string(builder.parts.at(-1)?.text).length] });
  const { readInto } = replyRequest(job, { ...context, ...(isCut && { instruction: CONTINUE }) });
  const ending = await readInto(reply, {
    mayRepeat: !approved.length,
    begin() {
      // Text that was cut goes on in the same step, so that no paragraph starts in mid-sentence.
      if (!isCut && length) reply.add(['put', length, { type: 'step-start' }]);
      if (length) reply.add(['fields', { $finishReason: null }]);
    },
  });
  if (!ending) return undefined;
  if (builder.parts.at(-1)?.type === 'step-start') reply.add(['cut', builder.parts.length - 1]);
  for (const [index] of approved)
    reply.add(['put', index, ...(endCalls(builder.parts.slice(index, index + 1)) as [Call])]);
  return ending;
}

/**
 * Runs tools and the model in turn, until the reply is finished or waits for someone. `cause` says
 * what came before: the model has `answered`, a call was `decided`, or the user `continued`.
 */
export async function takeSteps(
  job: AnswerJob,
  reply: OpenReply,
  cause: 'answered' | 'decided' | 'continued',
): Promise<Ending> {
  const { builder, signal } = reply;
  const { maxSteps = 8 } = job.options;
  let stepsLeft = maxSteps - (cause === 'continued' ? 0 : stepsIn(builder.parts));
  for (let last = cause; ; last = 'answered') {
    const hadWork = lastCalls(builder.parts).some(
      ([, call]) => !hasResult(call) && !call.providerExecuted,
    );
    await runCalls(job, reply);
    if (signal.aborted) return { status: 'stopped' };
    const calls = lastCalls(builder.parts).map(([, call]) => call);
    // Where text follows the results, the source has already given them to the model.
    const final = builder.parts.findLast((part) => part.type === 'text' || isCall(part));
    const wantsResults = hadWork || (!!final && isCall(final) && !final.providerExecuted);
    if (
      !calls.every((call) => isAnswered(job, call)) ||
      stepsLeft <= 0 ||
      (last === 'answered' && !wantsResults)
    )
      return {};
    const stepsBefore = stepsIn(builder.parts);
    const partsBefore = builder.parts.length;
    const ending = await askAgain(job, reply);
    if (!ending || ending.status || builder.parts.length === partsBefore) return ending ?? {};
    stepsLeft -= Math.max(stepsIn(builder.parts) - stepsBefore, 1);
  }
}
