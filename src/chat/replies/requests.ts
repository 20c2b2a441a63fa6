// Makes the requests for a reply, a summary and a title, each with what its converter may do.
import type { StoredFields } from '../../models/message/types.js';
import { checkInteger } from '../../base/arguments.js';
import { hasCode } from '../../base/errors.js';
import { RecentMap } from '../../base/RecentMap.js';
import type { Exchange, SummaryResult } from '../../models/asking/exchange.js';
import { Learned } from '../../models/asking/Learned.js';
import { failure, type Ending } from '../../models/reading/outcome.js';
import { sizeOf } from '../../models/cutText.js';
import { toolNameOf } from '../../models/message/parts.js';
import { offeredTools } from '../../models/tools/schemas.js';
import type { Space } from '../storage/Space.js';
import type { StoredMessage } from '../types.js';
import { changeMessage } from '../storage/write/message.js';
import type { AnswerJob } from './job.js';
import { isBlank, ModelRequest, type Reading } from '../../models/asking/ModelRequest.js';
import { ReplyBuilder } from '../../models/message/ReplyBuilder.js';
import type { Respond, Context } from '../../models/respond.js';
import type { OpenReply } from './writeReply.js';

/** A route that hides its reason may be down, so its summaries are made smaller only so often. */
const MAX_BLIND_SHRINKS = 4;

/** Of the app's own `respond`, only the conversation says which model it asks. */
const learnedIn = /* @__PURE__ */ new WeakMap<Space, RecentMap<string, Learned>>();

function learnedBy(
  { space, convId, options }: AnswerJob,
  respond: Respond<StoredFields> | undefined,
  purpose: string,
) {
  const known = learnedIn.get(space) ?? new RecentMap<string, Learned>(64);
  const key = `${respond === options.respond ? 'reply' : purpose} ${convId}`;
  const learned = known.get(key) ?? new Learned();
  learnedIn.set(space, known.set(key, learned));
  return { learned, forget: () => known.delete(key) };
}

function requestFor(
  job: AnswerJob,
  respond: Respond<StoredFields> | undefined,
  context: Context,
  purpose: Exchange['purpose'],
) {
  const { learned, forget } = learnedBy(job, respond, purpose);
  const exchange: Exchange = {
    purpose,
    learned,
    trying: [],
    extraBytes: 0,
    pictures: job.space.reader.pictures,
  };
  // The app's function runs with `respond`, so that its failure is the reply's.
  const withWindow: Respond<StoredFields> = (given) => {
    const { contextTokens } = job.options;
    exchange.contextTokens =
      typeof contextTokens === 'function' ? contextTokens(given.conversation) : contextTokens;
    checkInteger('contextTokens', exchange.contextTokens ?? 1, 1);
    return respond?.(given);
  };
  const request = new ModelRequest(withWindow, context, exchange);
  async function read(reading: Reading): Promise<Ending | undefined> {
    const ending = await request.read(reading);
    const model = reading.sink.builder.fields.$model;
    // What was learned of one model says nothing of the next.
    if (learned.model && model && model !== learned.model) forget();
    exchange.learned.model = model ?? exchange.learned.model;
    return ending;
  }
  return { request, exchange, read };
}

/** Asks for text that goes in no reply. It is `''` unless the answer was whole. */
export async function askForText(
  job: AnswerJob,
  respond: Respond<StoredFields> | undefined,
  context: Context,
  purpose: 'title' | 'summary',
  setWaiting?: Reading['setWaiting'],
) {
  const { request, read } = requestFor(job, respond, context, purpose);
  const builder = new ReplyBuilder();
  const sink = { builder, add: builder.add.bind(builder) };
  const ending = await read({ sink, signal: context.signal, setWaiting });
  // Some models write their thoughts before the answer.
  const text =
    builder
      .build()
      .content?.replace(/^\s*<think>[^]*?<\/think>/, '')
      .trim() ?? '';
  return { text: ending?.status ? '' : text, error: ending?.$error, refusal: request.refusal };
}

function summarizer(
  job: AnswerJob,
  context: Context,
  setWaiting: NonNullable<Reading['setWaiting']>,
) {
  const { summarize = job.options.respond } = job.options;
  if (!summarize) return undefined;
  let blindShrinks = 0;
  return async (messages: StoredMessage[], instruction: string): Promise<SummaryResult> => {
    await setWaiting('summary');
    const piece: Context = {
      ...context,
      instruction,
      history: async (limit = messages.length) => messages.slice(-limit),
      firstMessages: async (limit) => messages.slice(0, limit),
    };
    const ask = () =>
      askForText(job, summarize, piece, 'summary', (reason) => setWaiting(reason ?? 'summary'));
    let answer = await ask();
    if (!answer.text && !answer.error && !context.signal.aborted) answer = await ask();
    context.signal.throwIfAborted();
    const { text, error, refusal } = answer;
    if (text) return { text };
    if (refusal?.overflow ?? (refusal?.isUnexplained && blindShrinks++ < MAX_BLIND_SHRINKS))
      return 'too-long';
    console.warn(
      `cubbyfs: Old turns are left out, since they could not be summarised. ${error ?? ''}`,
    );
    return 'failed';
  };
}

/** A note that cannot be stored is made again when it is next needed, so that is no failure. */
function noter({ space, convId }: AnswerJob): NonNullable<Exchange['note']> {
  return async ({ id, ts }, patch) => {
    const decide = (current: StoredMessage) => (current.ts === ts ? { patch } : undefined);
    const changing = changeMessage(space, convId, id, decide, { bump: false });
    return changing.then(
      ({ message }) => message,
      (error: unknown) => (hasCode(error, 'NOT_FOUND') ? null : undefined),
    );
  };
}

/** Nobody would ever answer a call of a tool that does not exist, so the model is told. */
function refuseUnknownCalls(reply: OpenReply, start: number, offered: string[]): void {
  for (const [index, part] of reply.builder.parts.entries()) {
    const isOpen = index >= start && part.state === 'input-available' && !part.providerExecuted;
    if (!isOpen || offered.includes(toolNameOf(part))) continue;
    const advice = offered.length
      ? `The tools are: ${offered.join(', ')}.`
      : 'Answer without tools.';
    reply.add([
      'merge',
      index,
      { state: 'output-error', errorText: `There is no such tool. ${advice}` },
    ]);
  }
}

/** The request for a reply, or for its next step. It can be started before the reply is open. */
export function replyRequest(job: AnswerJob, context: Context) {
  const tools = offeredTools(job.options.tools);
  const { request, exchange, read } = requestFor(
    job,
    job.options.respond,
    { ...context, tools },
    'reply',
  );
  if (tools.length) exchange.extraBytes = sizeOf(JSON.stringify(tools));
  let open: OpenReply | undefined;
  let waiting: StoredMessage['$waiting'];
  async function setWaiting($waiting: StoredMessage['$waiting']) {
    if ($waiting !== waiting) await open?.note({ $waiting: (waiting = $waiting) });
  }
  const note = noter(job);
  // A timeline gains messages in its past, which no summary could keep up with.
  const isTimeline = !!context.conversation.order;
  exchange.note = async (message, notes) =>
    isTimeline && '$summary' in notes ? undefined : note(message, notes);
  if (!isTimeline) exchange.summarize = summarizer(job, context, setWaiting);
  return {
    request,
    readInto: async (reply: OpenReply, more: Pick<Reading, 'mayRepeat' | 'begin'>) => {
      open = reply;
      const { builder, signal } = reply;
      const start = builder.parts.length;
      const continues = start > 0;
      const ending = await read({ sink: reply, signal, continues, setWaiting, ...more });
      const offered = exchange.offered && [...exchange.offered, ...tools.map(({ name }) => name)];
      if (offered) refuseUnknownCalls(reply, start, [...new Set(offered)]);
      // A model that is cut off or filtered before its first word has a note of its own.
      const isEmpty =
        builder.parts.every(isBlank) && (builder.fields.$finishReason ?? 'stop') === 'stop';
      return ending && !ending.status && isEmpty
        ? failure('The model gave an empty answer.')
        : ending;
    },
  };
}
