// Starts, stops and takes up the model's replies.
import { createStore } from 'zustand/vanilla';
import { checkInteger } from '../../base/arguments.js';
import { hasCode } from '../../base/errors.js';
import type { Fs } from '../../fs/types.js';
import { readInOrder } from '../storage/write/callOrder.js';
import type { Question } from '../storage/write/add.js';
import { changeMessage, switchBranch } from '../storage/write/message.js';
import { REPLACED, type AnswerJob } from '../replies/job.js';
import type { Occasion } from '../replies/takeUp.js';
import { unstoredReplies } from '../replies/writeReply.js';
import type { ChangeResult } from '../../models/tools/types.js';
import type { StoredMessage } from '../types.js';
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

export const loadAnswering = () => import('../replies/answering.js');

const nextFrame = (work: () => void) =>
  typeof requestAnimationFrame === 'function' ? requestAnimationFrame(work) : setTimeout(work, 16);

export function createReplying(
  { space, options, get, set, report, track }: Scope,
  paging: Paging,
  handlers: {
    onProgress(convId: string): void;
    onUnstored(convId: string, reply: StoredMessage, error: unknown): void;
  },
) {
  const { fs, root } = space;
  const here = () => running.getState().filter((each) => each.fs === fs && each.root === root);
  const showRunning = () => set({ replyingIn: here().map(({ convId }) => convId) });
  let hasFrame = false;
  /** The interrupted reply that was last tried, as far as it had come. */
  let tried = '';

  /** Stops this tab's replies in one conversation, or in all. */
  function abort(convId?: string, reason?: string) {
    for (const each of here())
      if (convId === undefined || each.convId === convId) each.controller.abort(reason);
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
    work: () => Promise<StoredMessage | undefined>,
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
  async function nameAfter(convId: string, reply: StoredMessage) {
    const job = jobFor(convId, new AbortController().signal);
    await loadAnswering()
      .then(({ makeTitle }) => makeTitle(job, reply))
      .catch(() => {});
  }

  async function answerQuestion(convId: string, question: Question): Promise<void> {
    if (!options.respond) return;
    const controller = new AbortController();
    const job = jobFor(convId, controller.signal);
    const answering = run(job, controller, async () =>
      (await loadAnswering()).answer(job, question),
    ).catch((error: unknown) => {
      // The user has deleted the question, the reply or their conversation.
      if (!hasCode(error, 'NOT_FOUND')) throw error;
    });
    await track('action', answering);
  }

  /** Stops the open conversation's replies, whichever tab is writing them. */
  async function stop(reason?: string): Promise<void> {
    const { page } = get();
    if (!page) return;
    const isRunningHere = here().some(({ convId }) => convId === page.convId);
    abort(page.convId, reason);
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

    /** Goes on with an interrupted last reply, where that can be done without the user. */
    recover(this: void) {
      const { messages, activeId: convId, hasNewer, isReplying } = get();
      const last = messages.at(-1);
      if (last?.status !== 'interrupted' || convId === null || hasNewer || isReplying) return;
      const state = [convId, last.id, last.ts, last.content.length, last.parts?.length].join();
      const isWanted = last.$waiting === 'connection' ? options.respond : options.resume;
      if (!isWanted || last.role !== 'assistant' || state === tried) return;
      tried = state;
      const controller = new AbortController();
      const job = jobFor(convId, controller.signal);
      void track(
        'action',
        run(job, controller, async () => (await loadAnswering()).recover(job, last.id)),
      );
    },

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
        await Promise.all([stop(REPLACED), switchBranch(space, convId, id)]);
        const last = await readInOrder(space, () =>
          space.reader.read(space.folderOf(convId), (now) =>
            space.reader.page(now, { leaf: id, limit: 2 }),
          ),
        );
        if (last?.at(-1)?.id !== id) return;
        // Another call may have begun its reply meanwhile.
        abort(convId, REPLACED);
        const message = last.at(last.at(-1)?.role === 'user' ? -1 : -2) ?? null;
        await answerQuestion(convId, { message, atEnd: false });
      };
      await track('action', asking());
    },

    async reverse(id: number, direction: 'undo' | 'redo'): Promise<ChangeResult> {
      checkInteger('id', id, 1);
      const convId = get().activeId;
      const result = { changed: [], kept: [] };
      if (convId === null) return result;
      report(undefined);
      const job = jobFor(convId, new AbortController().signal);
      await track(
        'action',
        loadAnswering().then((code) => code.reverseChanges(job, id, direction, result)),
      );
      await paging.refresh(convId);
      return result;
    },

    /** An argument that is not valid rejects. Any other failure shows in `error`. */
    async takeUp(how: Occasion): Promise<void> {
      const convId = get().activeId;
      if (convId === null) return;
      report(undefined);
      const controller = new AbortController();
      const job = jobFor(convId, controller.signal);
      const going = run(job, controller, async () => (await loadAnswering()).takeUp(job, how));
      await going.catch((error: unknown) => {
        if (hasCode(error, 'INVALID_ARGUMENT')) throw error;
        report(error);
      });
    },
  };
}
