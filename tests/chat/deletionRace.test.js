import { createChat, createFs } from 'cubbyfs/core';
import { expect, onTestFinished, test, vi } from 'vitest';
import { contents, filesHolding, numbered } from '../support/chats.js';
import { plainDriver } from '../support/plainDriver.js';

const convId = 'c';
const MESSAGES = {
  'a new chunk': { content: 'late' },
  'a new chunk, a body and an attachment': {
    content: 'late'.repeat(50_000),
    key: 'k',
    $attachments: [new File(['late'], 'a.txt')],
  },
};

test.each(Object.keys(MESSAGES))(
  'a deletion at any step of adding %s leaves no damage and no text',
  async (kind) => {
    vi.stubGlobal('navigator', {});
    onTestFinished(() => vi.unstubAllGlobals());
    let hasDeleted = true;
    let step = 0;
    for (; hasDeleted; step++) {
      const fs = createFs(plainDriver(`${kind} ${step}`));
      const deleter = createChat({ fs, chunkSize: 2 });
      await deleter.addMessages({ convId, messages: numbered(2) });
      let stepsLeft = step;
      hasDeleted = false;
      async function batch(operations) {
        const entries = [];
        for (const operation of operations) {
          if (stepsLeft-- === 0) {
            await deleter.deleteConversation(convId);
            hasDeleted = true;
          }
          entries.push(...(await fs.batch([operation])));
        }
        return entries;
      }
      await createChat({ fs: { ...fs, batch } }).addMessage({ convId, message: MESSAGES[kind] });

      const chat = createChat({ fs });
      expect((await chat.verify()).problems, `step ${step}`).toEqual([]);
      if (!hasDeleted) break;
      // The message either went with the conversation, or has begun it again.
      if ((await chat.listConversations()).length)
        expect(contents(await chat.loadHistory({ convId }))).toEqual([MESSAGES[kind].content]);
      else expect(await filesHolding(fs, 'late'), `step ${step}`).toEqual([]);
    }
    expect(step).toBeGreaterThan(2);
  },
);
