// Takes up a stored reply again: after an approval, a tool's result, or a request to go on.
import {
  checkInteger,
  checkOptional,
  checkRecord,
  checkString,
  invalidArgument,
} from '../../base/arguments.js';
import { FsError } from '../../base/errors.js';
import { toJson } from '../../base/json.js';
import { sleep } from '../../base/sleep.js';
import { changeMessage } from '../storage/write/message.js';
import { hasResult, isCall, type Call } from '../../models/message/parts.js';
import type { StoredMessage, StoredPart } from '../types.js';
import type { AnswerJob } from './job.js';
import { untilAborted } from '../../models/reading/source.js';
import { toolFor } from './calls.js';
import { cancelCallsOf, isPassed } from './cancelCalls.js';
import { takeSteps } from './steps.js';
import { writeReply } from './writeReply.js';

/** How often to look whether a reply has ended, since its owner may close without a word. */
const LOOK_AGAIN_MS = 200;

/** Gives the reply's new parts, or `undefined` if there is nothing to do any more. */
type Revise = (parts: StoredPart[]) => StoredPart[] | undefined;

export type Occasion =
  | {
      approval: {
        id: number;
        toolCallId: string;
        approved: boolean;
        reason?: string | undefined;
        all?: boolean | undefined;
      };
    }
  | { result: { id: number; toolCallId: string; output?: unknown; errorText?: string | undefined } }
  | { continues: number }
  | { retries: number };

function reviseCall(toolCallId: unknown, revise: (call: Call) => Call | undefined): Revise {
  checkString('toolCallId', toolCallId);
  return (parts) => {
    const index = parts.findLastIndex((part) => part.toolCallId === toolCallId);
    if (index < 0) {
      const message = `The reply has no call with the id ${JSON.stringify(toolCallId.slice(0, 80))}.`;
      throw new FsError('NOT_FOUND', { message });
    }
    const call = revise(parts[index] as Call);
    return call && parts.with(index, call);
  };
}

/** A call whose input was cut off can never run, so the model is asked without it. */
const withoutHalfCalls: Revise = (parts) => {
  const kept = parts.filter((part) => !isCall(part) || part.state !== 'input-streaming');
  return kept.at(-1)?.type === 'step-start' ? kept.slice(0, -1) : kept;
};

/** What follows the last whole call was cut short, and is asked for again. */
const throughLastCall: Revise = (parts) =>
  withoutHalfCalls(
    parts.slice(
      0,
      parts.findLastIndex((part) => isCall(part) && part.state !== 'input-streaming') + 1,
    ),
  );

function check(job: AnswerJob, how: Occasion): { id: number; revise: Revise } {
  if ('continues' in how) return { id: how.continues, revise: withoutHalfCalls };
  if ('retries' in how) return { id: how.retries, revise: throughLastCall };
  checkRecord('The options', 'approval' in how ? how.approval : how.result);
  if ('approval' in how) {
    const { id, toolCallId, approved, reason, all } = how.approval;
    if (typeof approved !== 'boolean') throw invalidArgument('approved', 'a boolean', approved);
    checkOptional('reason', reason, 'string');
    checkOptional('all', all, 'boolean');
    const revise = reviseCall(toolCallId, (call) => {
      if (call.state !== 'approval-requested') return undefined;
      const approval = {
        id: toolCallId,
        ...call.approval,
        approved,
        ...(reason && { reason }),
        ...(approved && all && { isForAll: true as const }),
      };
      const isDenied = !approved && toolFor(job.options, call);
      const { $change, ...unplanned } = call;
      if (isDenied) return { ...unplanned, approval, state: 'output-denied' };
      return { ...call, approval, state: 'approval-responded' };
    });
    return { id, revise };
  }
  const { id, toolCallId, output = null, errorText } = how.result;
  checkOptional('errorText', errorText, 'string');
  const result =
    errorText === undefined
      ? { state: 'output-available', output: toJson('output', output) }
      : { state: 'output-error', errorText };
  const revise = reviseCall(toolCallId, ({ approval, rawInput, $change, ...call }) =>
    hasResult(call)
      ? undefined
      : { input: {}, ...call, ...(approval?.approved && { approval }), ...result },
  );
  return { id, revise };
}

/**
 * The change to the call and the taking of the reply are one step, so when two tabs do this
 * together, only one of them runs anything.
 */
export async function takeUp(job: AnswerJob, how: Occasion): Promise<StoredMessage> {
  const { space, convId, signal } = job;
  const { id, revise } = check(job, how);
  checkInteger('id', id, 1);
  const continues = 'continues' in how || 'retries' in how;
  if (await isPassed(job, id)) {
    const message = await cancelCallsOf(job, id);
    if (!continues) return message;
  }
  return writeReply(space, {
    ...job,
    async open(reopensFor) {
      for (;;) {
        const { message, isChanged } = await changeMessage(space, convId, id, (current, line) => {
          if (current.role !== 'assistant')
            throw invalidArgument('id', "the id of an assistant's reply", id);
          const isArriving = line.$reply && current.status === 'streaming';
          // Another tab's Retry may have finished the reply already.
          const isTaken = isArriving || ('retries' in how && !current.status);
          const parts = isTaken ? undefined : revise(current.parts ?? []);
          const patch = { status: 'streaming', $error: undefined, ...(current.parts && { parts }) };
          return parts && { patch, reopensFor };
        });
        // A reply that is arriving belongs to its owner, so a decision waits for its end.
        const waits = !isChanged && message.status === 'streaming' && !continues && !signal.aborted;
        if (!waits) return { message, isOpen: isChanged };
        await untilAborted(signal, sleep(LOOK_AGAIN_MS));
      }
    },
    fill: (reply) => takeSteps(job, reply, continues ? 'continued' : 'decided'),
  });
}
