// Undoes or redoes what a reply did to files. The tools that made the changes do the work.
import { FsError } from '../../base/errors.js';
import { withLock } from '../../base/locks.js';
import { changingCalls, fileWorkOf, type ChangeResult } from '../../models/tools/types.js';
import { changeMessage } from '../storage/write/message.js';
import type { StoredMessage } from '../types.js';
import { placeOf, toolFor } from './calls.js';
import type { AnswerJob } from './job.js';

const undoneIn = ({ $undone }: StoredMessage) =>
  Array.isArray($undone) ? ($undone as number[]) : [];

/** `result` is filled as the work goes on, so that after a failure it says how far that came. */
export function reverseChanges(
  job: AnswerJob,
  id: number,
  direction: 'undo' | 'redo',
  result: ChangeResult,
) {
  const { space, convId, options } = job;
  const isUndo = direction === 'undo';
  // Each change is noted as soon as it is reversed, so that one call can finish what another began.
  async function onDone(index: number) {
    const decide = (current: StoredMessage) => {
      const others = undoneIn(current).filter((each) => each !== index);
      const all = isUndo ? [...others, index].sort((a, b) => a - b) : others;
      return { patch: { $undone: all.length ? all : undefined } };
    };
    await changeMessage(space, convId, id, decide, { bump: false });
  }
  return withLock(`changes:${space.folderOf(convId)}`, async () => {
    const { message } = await changeMessage(space, convId, id, () => undefined);
    if (message.status === 'streaming')
      throw new FsError('CONFLICT', { message: 'The reply has not ended. Stop it, or wait.' });
    const calls = changingCalls(message.parts);
    const changes = calls.map(({ $change }) => $change);
    const due = [...calls.keys()].filter((index) => undoneIn(message).includes(index) !== isUndo);
    const works = calls.map((call) => fileWorkOf(toolFor(options, call)));
    if (due.some((index) => !works[index]))
      throw new FsError('UNSUPPORTED', {
        message: 'This chat lacks the tools that changed these files.',
      });
    // The tools of one `fileTools` share this function, and an app may have several sets of them.
    for (const reverse of new Set(due.flatMap((index) => works[index]?.reverse ?? []))) {
      const indexes = due.filter((index) => works[index]?.reverse === reverse);
      await reverse({ changes, indexes, direction, chat: placeOf(job), onDone, result });
    }
  });
}
