// A call that is still waiting when the user says something else must never run.
import { hasResult, isCall } from '../../models/message/parts.js';
import { isLive, newestUnder } from '../storage/format/tree.js';
import { changeMessage } from '../storage/write/message.js';
import type { StoredMessage, StoredPart } from '../types.js';
import type { AnswerJob } from './job.js';

/** How many messages apart a reply and the user's next one may be. */
const NEARBY = 8;
const REASON = 'They sent another message instead.';

const waits = (part: StoredPart) =>
  isCall(part) && !hasResult(part) && !!part.state && !part.providerExecuted;

const hasWaitingCall = ({ parts = [], status }: StoredMessage): boolean =>
  status !== 'streaming' && parts.some(waits);

function cancelled(part: StoredPart): StoredPart {
  if (!isCall(part) || !waits(part) || part.state === 'input-streaming') return part;
  const { $change, ...call } = part;
  const approval = {
    id: part.approval?.id ?? part.toolCallId,
    approved: false,
    reason: REASON,
    isCancelled: true,
  };
  return { ...call, state: 'output-denied', approval };
}

export async function cancelCallsOf(
  { space, convId }: AnswerJob,
  id: number,
): Promise<StoredMessage> {
  const decide = (current: StoredMessage) =>
    hasWaitingCall(current) ? { patch: { parts: current.parts?.map(cancelled) } } : undefined;
  return (await changeMessage(space, convId, id, decide, { bump: false })).message;
}

/** Cancels the waiting calls of the replies just before a question. */
export async function cancelCallsBefore(job: AnswerJob, questionId: number): Promise<void> {
  const { reader } = job.space;
  const recent = await reader.read(job.space.folderOf(job.convId), async (now) =>
    now.meta.order ? [] : reader.page(now, { leaf: questionId, limit: 3 }),
  );
  for (const { id } of recent?.filter(hasWaitingCall) ?? []) await cancelCallsOf(job, id);
}

/** Whether the user has written after this reply, in whichever tab or on whichever device. */
export async function isPassed({ space, convId }: AnswerJob, id: number): Promise<boolean> {
  const later = await space.reader.read(space.folderOf(convId), async (now) =>
    now.meta.order || !isLive(now.meta, id)
      ? []
      : space.reader.page(now, { leaf: newestUnder(now.meta, id), afterId: id, limit: NEARBY }),
  );
  return !!later?.some(({ role }) => role === 'user');
}
