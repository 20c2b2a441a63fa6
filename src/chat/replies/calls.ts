// Runs the calls of a reply's last step, one after another.
import { hasCode } from '../../base/errors.js';
import { copyOf } from '../../base/fields.js';
import { randomId } from '../../base/ids.js';
import { cutEnd } from '../../models/cutText.js';
import { hasResult, isCall, isReady, toolNameOf, type Call } from '../../models/message/parts.js';
import { reasonOf } from '../../models/reading/outcome.js';
import { untilAborted } from '../../models/reading/source.js';
import { checkInput, definitionOf } from '../../models/tools/schemas.js';
import {
  changingCalls,
  fileWorkOf,
  PicturedResult,
  type ChatPlace,
  type ToolDefinition,
} from '../../models/tools/types.js';
import type { StoredPart } from '../types.js';
import type { AnswerJob } from './job.js';
import type { OpenReply } from './writeReply.js';

/** The app's tool for a call, if it has one. The provider runs its own. */
export function toolFor({ tools }: AnswerJob['options'], call: StoredPart) {
  const name = toolNameOf(call);
  const tool = tools && !call.providerExecuted && Object.hasOwn(tools, name) && tools[name];
  return tool ? definitionOf(tool) : undefined;
}

export const placeOf = ({ space: { fs, root }, convId }: AnswerJob): ChatPlace => ({
  fs,
  root: `/${root.split('/')[1]}`,
  convId,
});

export const isStepStart = ({ type }: StoredPart) => type === 'step-start';

/** The calls of the last step, each with its index among the parts. */
export function lastCalls(parts: readonly StoredPart[]): [index: number, call: Call][] {
  const start = parts.findLastIndex(isStepStart);
  return parts.flatMap((part, index) => (index > start && isCall(part) ? [[index, part]] : []));
}

/** A longer result is stored cut. If the reply is nearly full, it is shorter still, and has no pictures. */
const RESULT_LENGTHS = [500_000, 2000];

/** One call, on its way from the model's input to a result. */
class CallRun {
  private readonly job: AnswerJob;
  private readonly reply: OpenReply;
  private readonly index: number;
  private readonly tool: ToolDefinition<unknown>;
  private input: unknown;

  constructor(job: AnswerJob, reply: OpenReply, index: number, tool: ToolDefinition<unknown>) {
    this.job = job;
    this.reply = reply;
    this.index = index;
    this.tool = tool;
  }

  private get call(): Call {
    return this.reply.builder.parts[this.index] as Call;
  }

  /** Takes the call as far as it can go. Until it `hasTurn`, that is no further than asking for approval. */
  async advance(hasTurn: boolean): Promise<void> {
    const files = fileWorkOf(this.tool);
    // A change to a file is planned on what the calls before it have left.
    if (files?.plan && !hasTurn) return;
    try {
      this.input = await checkInput(this.tool, copyOf(this.call.input ?? {}));
      files?.checkChat(placeOf(this.job));
      if (files?.plan && !this.call.$change) await this.plan();
      if (!this.call.approval && (await this.needsApproval()))
        this.set({ ...this.call, state: 'approval-requested', approval: { id: randomId() } });
      else if (hasTurn && (files ?? this.tool.run)) await this.run();
    } catch (error) {
      // A change that has failed was not made, so there is nothing to undo.
      const { $running, $change, ...call } = this.call;
      this.set({ ...call, state: 'output-error', errorText: reasonOf(error).slice(0, 10_000) });
    }
  }

  private set(call: Call): void {
    if (!this.reply.signal.aborted) this.reply.add(['put', this.index, call]);
  }

  private changes(): unknown[] {
    return changingCalls(this.reply.builder.parts.slice(0, this.index + 1)).map(
      ({ $change }) => $change,
    );
  }

  private async plan(): Promise<void> {
    const planned = await fileWorkOf(this.tool)?.plan?.(
      this.input,
      placeOf(this.job),
      this.changes(),
    );
    try {
      this.set({ ...this.call, $change: copyOf(planned) });
    } catch (error) {
      if (!hasCode(error, 'TOO_LARGE')) throw error;
      const message =
        'Nothing was changed, because this reply cannot keep any more for undo. Stop here, and ask the user to send another message.';
      throw new Error(message, { cause: error });
    }
  }

  private async needsApproval(): Promise<boolean> {
    const { needsApproval = false } = this.tool;
    const allowsChanges = ({ approval }: StoredPart) => (approval as Call['approval'])?.isForAll;
    if (this.call.$change && this.reply.builder.parts.some(allowsChanges)) return false;
    return typeof needsApproval === 'function' ? needsApproval(this.input) : needsApproval;
  }

  private async run(): Promise<void> {
    const { job, reply, tool, input, call } = this;
    const { signal } = reply;
    this.set({ ...call, $running: true });
    // No tool starts until its mark is stored. That is what keeps it from ever running twice.
    await reply.flush();
    if (signal.aborted) return;
    const [files, chat] = [fileWorkOf(tool), placeOf(job)];
    const context = {
      signal,
      convId: job.convId,
      messageId: reply.id,
      toolCallId: call.toolCallId,
    };
    const result = await (!files
      ? tool.run?.(input, context)
      : files.read
        ? files.read(input, chat, signal)
        : files.apply(this.changes(), chat));
    this.finish(call, result instanceof PicturedResult ? result : new PicturedResult(result, []));
  }

  private finish(call: Call, { output: given, pictures }: PicturedResult): void {
    const whole = copyOf(given);
    const text = typeof whole === 'string' ? whole : JSON.stringify(whole);
    for (const [attempt, length] of RESULT_LENGTHS.entries()) {
      const isCut = text.length > length || (attempt > 0 && pictures.length > 0);
      const shown = !attempt && pictures.length > 0 && { $pictures: pictures };
      try {
        return this.set({
          ...call,
          state: 'output-available',
          output: isCut ? cutEnd(text, length) : whole,
          ...shown,
        });
      } catch (error) {
        if (!hasCode(error, 'TOO_LARGE') || attempt) throw error;
      }
    }
  }
}

/** A call that waits, for approval or for the app's answer, holds up those after it. */
export async function runCalls(job: AnswerJob, reply: OpenReply): Promise<void> {
  const { builder, signal } = reply;
  let hasTurn = true;
  for (const [index, call] of lastCalls(builder.parts)) {
    const tool = toolFor(job.options, call);
    if (tool && isReady(call))
      await untilAborted(signal, new CallRun(job, reply, index, tool).advance(hasTurn));
    if (signal.aborted) return;
    if (tool && !hasResult(builder.parts[index] as Call)) hasTurn = false;
  }
}
