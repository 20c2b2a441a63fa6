// Goes on with a reply that was interrupted, without anyone asking: one that went on at the server, or
// one that was still waiting for a connection.
import { isCall, textOf } from '../../models/message/parts.js';
import { string } from '../../base/fields.js';
import { isResponse, type Ending } from '../../models/reading/outcome.js';
import type { StoredMessage, StoredPart } from '../types.js';
import { changeMessage } from '../storage/write/message.js';
import type { AnswerJob } from './job.js';
import { Learned } from '../../models/asking/Learned.js';
import { isBlank, ModelRequest } from '../../models/asking/ModelRequest.js';
import { ReplyBuilder, type Delta } from '../../models/message/ReplyBuilder.js';
import { contextAt } from './contextAt.js';
import { toolFor } from './calls.js';
import { takeSteps } from './steps.js';
import { writeReply, type OpenReply } from './writeReply.js';

/** The parts from before the reply's last request, and those that the request gave. */
function splitAtRequest(message: StoredMessage): [earlier: StoredPart[], latest: StoredPart[]] {
  const { parts } = new ReplyBuilder(message);
  const [count = 0, textLength = 0] = Array.isArray(message.$resumeFrom)
    ? (message.$resumeFrom as number[])
    : [];
  const earlier = parts.slice(0, count);
  const last = earlier.at(-1);
  // A reply that was continued in mid-sentence may have grown inside its last part.
  if (last?.type === 'text')
    earlier[earlier.length - 1] = { ...last, text: string(last.text).slice(0, textLength) };
  return [earlier, parts.slice(count)];
}

/** Whether the request had ended, and the app had begun on its calls. A replay would run them again. */
const hasActed = ({ options }: AnswerJob, message: StoredMessage) =>
  splitAtRequest(message)[1].some(
    (part) => isCall(part) && !!toolFor(options, part) && !/^input-/.test(part.state ?? ''),
  );

/**
 * Reads the replay beside the reply, which it replaces only once it has caught up. So the reader sees
 * no text vanish, and a replay that breaks early loses nothing.
 */
async function replay(job: AnswerJob, reply: OpenReply, message: StoredMessage): Promise<Ending> {
  const { space, convId, options } = job;
  const { signal } = reply;
  const [earlier, latest] = splitAtRequest(message);
  const continues = earlier.length > 0;
  const builder = new ReplyBuilder({
    ...message,
    content: '',
    parts: earlier,
    $finishReason: undefined,
  });
  const heldLength = message.content.length;
  const heldCount = earlier.length + latest.length;
  let hasCaughtUp = false;
  function replace() {
    hasCaughtUp = true;
    reply.add(['cut', 0]);
    builder.build().parts?.forEach((part, index) => reply.add(['put', index, part]));
    reply.add(['fields', { $finishReason: null, ...builder.fields }]);
  }
  function add(delta: Delta) {
    builder.add(delta);
    if (hasCaughtUp) reply.add(delta);
    else if (builder.parts.length >= heldCount && textOf(builder.parts).length > heldLength)
      replace();
  }
  async function fetchReplay() {
    const output = await options.resume?.({ convId, message, signal });
    return isResponse(output) && output.status === 204 ? undefined : output;
  }
  const context = await contextAt(space, convId, reply.id, signal);
  const request = new ModelRequest(fetchReplay, context, {
    purpose: 'title',
    learned: new Learned(),
    trying: [],
    extraBytes: 0,
  });
  const startsStep =
    continues &&
    (latest[0]?.type ?? (earlier.at(-1)?.type === 'text' ? '' : 'step-start')) === 'step-start';
  const begin = () => void (startsStep && add(['put', earlier.length, { type: 'step-start' }]));
  const ending = await request.read({ sink: { builder, add }, signal, continues, begin });

  const asBefore = { status: 'interrupted', $error: message.$error } as const;
  const isEmpty =
    textOf(builder.parts) === textOf(earlier) && builder.parts.slice(earlier.length).every(isBlank);
  if (!ending || (!ending.status && isEmpty)) return { ...asBefore, $resumeFrom: false };
  if (ending.status) return hasCaughtUp || ending.status === 'stopped' ? ending : asBefore;
  if (!hasCaughtUp) replace();
  return takeSteps(job, reply, 'answered');
}

/** Taking the reply is one step, so of several tabs only one goes on with it. */
export async function recover(job: AnswerJob, id: number): Promise<StoredMessage> {
  let found: StoredMessage;
  return writeReply(job.space, {
    ...job,
    bump: false,
    async open(reopensFor) {
      const decide = (current: StoredMessage) => {
        found = current;
        const isWaiting = current.$waiting === 'connection';
        const mayGoOn = isWaiting || (current.$resumeFrom !== false && !hasActed(job, current));
        if (current.status !== 'interrupted' || !mayGoOn) return undefined;
        return {
          patch: { status: 'streaming', $error: undefined, $waiting: undefined },
          reopensFor,
        };
      };
      const { message, isChanged } = await changeMessage(job.space, job.convId, id, decide, {
        bump: false,
      });
      return { message, isOpen: isChanged };
    },
    fill: (reply) =>
      found.$waiting === 'connection'
        ? takeSteps(job, reply, 'continued')
        : replay(job, reply, found),
  });
}
