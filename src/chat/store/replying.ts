// Starts, stops and takes up the model's replies.
import { createStore } from 'zustand/vanilla';
import { checkInteger } from '../../base/arguments.js';
import { hasCode } from '../../base/errors.js';
import type { Fs } from '../../fs/types.js';
import { readInOrder } from '../write/callOrder.js';
import type { Question } from '../write/add.js';
import { changeMessage, switchBranch } from '../write/message.js';
import { answer } from '../reply/answer.js';
import type { AnswerJob } from '../reply/ask.js';
import type { Resumption } from '../reply/resume.js';
import { unstoredReplies } from '../reply/writeReply.js';
import type { Message } from '../types.js';
import { isArriving, isOwnReply, withOwnReplies } from './page.js';
import type { Paging } from './paging.js';
import type { Scope } from './scope.js';

interface Running {
  fs: Fs;
  root: string;
  convId: string;
  controller: AbortController;
}

/** This tab's replies. A reply outlives its store, and the store that is mounted next must see it. */
const running = /* @__PURE__ */ createStore<Running[]>(() => []);

const nextFrame = (work: () => void) =>
  typeof requestAnimationFrame === 'function' ? requestAnimationFrame(work) : setTimeout(work, 16);

export function createReplying(
  { space, options, get, set, report, track }: Scope,
  paging: Paging,
  handlers: {
    onProgress(convId: string): void;
    onUnstored(convId: string, reply: Message, error: unknown): void;
  },
) {
  const { fs, root } = space;
  const here = () => running.getState().filter((each) => each.fs === fs && each.root === root);
  const showRunning = () => set({ replyingIn: here().map(({ convId }) => convId) });
  let hasFrame = false;

  /** Stops this tab's replies in one conversation, or in all. */
  function abort(convId?: string) {
    for (const each of here())
      if (convId === undefined || each.convId === convId) each.controller.abort();
  }

  const jobFor = (convId: string, signal: AbortSignal): AnswerJob => ({
    space,
    convId,
    options,
    signal,
    onProgress: () => handlers.onProgress(convId),
  });

  /** `isReplying` holds from this call until the page shows the end of the reply. */
  async function run(
    job: AnswerJob,
    controller: AbortController,
    work: () => Promise<Message | undefined>,
  ) {
    const { convId } = job;
    const own = { fs, root, convId, controller };
    running.setState([...running.getState(), own], true);
    showRunning();
    try {
      const reply = await work();
      await paging.refresh(convId);
      if (reply?.content && !reply.status && options.makeTitle) void nameAfter(convId, reply);
    } catch (error) {
      const unstored = unstoredReplies.get(error as object);
      if (unstored) handlers.onUnstored(convId, unstored, error);
      throw error;
    } finally {
      running.setState(
        running.getState().filter((each) => each !== own),
        true,
      );
      showRunning();
      controller.abort();
    }
  }

  /** A conversation that is deleted meanwhile needs no title, and one that fails keeps its own. */
  async function nameAfter(convId: string, reply: Message) {
    const job = jobFor(convId, new AbortController().signal);
    await import('../reply/makeTitle.js')
      .then(({ makeTitle }) => makeTitle(job, reply))
      .catch(() => {});
  }

  async function answerQuestion(convId: string, question: Question): Promise<void> {
    if (!options.respond) return;
    const controller = new AbortController();
    const job = jobFor(convId, controller.signal);
    const answering = run(job, controller, () => answer(job, question)).catch((error: unknown) => {
      // The user has deleted the question, the reply or their conversation.
      if (!hasCode(error, 'NOT_FOUND')) throw error;
    });
    await track('action', answering);
  }

  /** Stops the open conversation's replies, whichever tab is writing them. */
  async function stop(): Promise<void> {
    const { page } = get();
    if (!page) return;
    const isRunningHere = here().some(({ convId }) => convId === page.convId);
    abort(page.convId);
    const others = page.rows.filter(
      (row) => isArriving(row) && !(isRunningHere && isOwnReply(space, row)),
    );
    for (const { line } of others) {
      await changeMessage(space, page.convId, line.id, (_, now) =>
        now.$reply === line.$reply ? { patch: { status: 'stopped' } } : undefined,
      );
    }
  }

  return {
    abort,
    answer: answerQuestion,
    stop: () => void track('action', stop()),

    watch() {
      showRunning();
      return running.subscribe(showRunning);
    },

    /** Shows this chat's own replies once in each frame, however many deltas arrive. */
    showProgress(convId: string) {
      if (hasFrame || convId !== get().activeId) return;
      hasFrame = true;
      nextFrame(() => {
        hasFrame = false;
        const { page } = get();
        if (page) set({ page: withOwnReplies(space, page) });
      });
    },

    async regenerate(id: number): Promise<void> {
      checkInteger('id', id, 1);
      const convId = get().activeId;
      if (convId === null) return;
      report(undefined);
      const asking = async () => {
        await Promise.all([stop(), switchBranch(space, convId, id)]);
        const last = await readInOrder(space, () =>
          space.reader.read(space.folderOf(convId), (now) =>
            space.reader.page(now, { leaf: id, limit: 2 }),
          ),
        );
        if (last?.at(-1)?.id !== id) return;
        // Another call may have begun its reply meanwhile.
        abort(convId);
        const message = last.at(last.at(-1)?.role === 'user' ? -1 : -2) ?? null;
        await answerQuestion(convId, { message, atEnd: false });
      };
      await track('action', asking());
    },

    /** An argument that is not valid rejects. Any other failure shows in `error`. */
    async resume(how: Resumption): Promise<void> {
      const convId = get().activeId;
      if (convId === null) return;
      report(undefined);
      const controller = new AbortController();
      const job = jobFor(convId, controller.signal);
      const resuming = run(job, controller, async () =>
        (await import('../reply/resume.js')).resume(job, how),
      );
      await resuming.catch((error: unknown) => {
        if (hasCode(error, 'INVALID_ARGUMENT')) throw error;
        report(error);
      });
    },
  };
}
