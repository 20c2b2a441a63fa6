// Text that a person has typed is erased only after its replacement is stored.
import { FsError, memoryFs } from 'cubbyfs/core';
import { expect, test, vi } from 'vitest';
import { filesHolding } from '../support/chats.js';
import { openStore } from '../support/replies.js';

const saved = (fs, text, count = 1) =>
  expect.poll(() => filesHolding(fs, text)).toHaveLength(count);

/** What the composer does on Enter. */
function submit(state, $attachments) {
  const content = state().draft;
  state().setDraft('');
  return state().send({ content, $attachments });
}

test.each([['c'], [null]])(
  'a message whose file does not fit in %s is a draft after a reload, before what was typed next',
  async (convId) => {
    const fs = memoryFs();
    const { batch } = fs;
    vi.spyOn(fs, 'batch').mockImplementation((all) =>
      all[0]?.path.includes('/files/')
        ? Promise.reject(new FsError('QUOTA_EXCEEDED', { path: '/' }))
        : batch(all),
    );
    const { state, store } = await openStore({ fs, convId });
    state().setDraft('long text');
    expect(await submit(state, [new File(['x'], 'x')])).toBeNull();
    expect(state().error).toBe('Storage is full. Free some space, then retry.');
    if (convId) state().setDraft('more');
    await saved(fs, convId ? 'more' : 'long text');
    store.dispose();
    const reloaded = await openStore({ fs, convId });
    expect(reloaded.state().draft).toBe(convId ? 'long text\n\nmore' : 'long text');
    await submit(reloaded.state);
    expect(await fs.readdir('/chat/drafts')).toEqual([]);
  },
);

test('at every step of sending, some file holds the text', async () => {
  const { fs, state } = await openStore();
  state().setDraft('precious');
  await saved(fs, 'precious');
  const { batch } = fs;
  const counts = [];
  let last = Promise.resolve();
  vi.spyOn(fs, 'batch').mockImplementation(
    (all) =>
      (last = last.then(async () => {
        const entries = [];
        for (const operation of all) {
          entries.push(...(await batch([operation])));
          counts.push((await filesHolding(fs, 'precious')).length);
        }
        return entries;
      })),
  );
  await submit(state);
  expect([counts.length > 3, counts.includes(0)]).toEqual([true, false]);
});

test.each(['before', 'after'])(
  "a draft outlives another tab's message, if that tab opened %s it was typed",
  async (when) => {
    const a = await openStore();
    const { fs } = a;
    await a.ask('first');
    const early = when === 'before' && (await openStore({ fs }));
    a.state().setDraft('mine');
    await saved(fs, 'mine');
    const b = early || (await openStore({ fs }));
    b.state().setDraft('theirs');
    await submit(b.state);
    await saved(fs, 'mine');
    a.store.dispose();
    expect((await openStore({ fs })).state().draft).toBe('mine');
  },
);

test('a draft of release 0.1.0 is shown, and goes once it is sent', async () => {
  const fs = memoryFs();
  await fs.writeFile('/chat/drafts/c.txt', 'old draft');
  const { state } = await openStore({ fs });
  expect([state().draft, state().hasDraft('c'), state().hasDraft('d')]).toEqual([
    'old draft',
    true,
    false,
  ]);
  await submit(state);
  await expect.poll(() => state().hasDraft('c')).toBe(false);
  expect((await openStore({ fs })).state().draft).toBe('');
});

test('an edit outlives a switch and a reload, and goes with its message', async () => {
  const { fs, state, ask, chat } = await openStore();
  await ask();
  state().setEdit('c', 1, 'half an edit');
  await state().select('other');
  expect(state().edits.size).toBe(0);
  await state().select('c');
  for (const each of [state, (await openStore({ fs })).state])
    expect([...each().edits]).toEqual([[1, 'half an edit']]);
  await chat.deleteMessage({ convId: 'c', id: 1 });
  await ask();
  expect(await filesHolding(fs, 'half an edit')).toEqual([]);
});

test("an open conversation's draft goes when another tab deletes it", async () => {
  const { fs, state, ask } = await openStore();
  await ask();
  state().setDraft('secret');
  await saved(fs, 'secret');
  await (await openStore({ fs })).chat.deleteConversation('c');
  await expect.poll(() => state().draft).toBe('');
  await saved(fs, 'secret', 0);
});

test('a draft over 4 MB is refused, and one that is stored already still opens', async () => {
  const fs = memoryFs();
  await fs.writeFile('/chat/drafts/big.txt', 'x'.repeat(5 << 20));
  const { state } = await openStore({ fs });
  state().setDraft('kept');
  state().setDraft('x'.repeat(20 << 20));
  expect(state()).toMatchObject({ draft: 'kept', error: 'The draft is over the limit of 4 MB.' });
  await state().select('big');
  state().setDraft(state().draft.slice(1));
  expect(state().draft).toHaveLength((5 << 20) - 1);
});

test('an automatic title follows the edit and the deletion of its message', async () => {
  const { fs, chat, ask, state } = await openStore({ respond: () => 'answer' });
  await ask('secret');
  await ask('second');
  await chat.updateMessage({ convId: 'c', id: 1, patch: { content: 'private' } });
  expect(await filesHolding(fs, 'secret')).toEqual([]);
  await chat.deleteMessage({ convId: 'c', id: 1 });
  await expect.poll(() => state().title).toBe('second');
  expect(await filesHolding(fs, 'private')).toEqual([]);
  await chat.setConversationTitle('c', 'second');
  await chat.deleteMessage({ convId: 'c', id: 3 });
  expect((await chat.getConversationPreview('c')).title).toBe('second');
});

test('a title that release 0.1.0 made from a message goes with it too', async () => {
  const { fs, chat, ask } = await openStore();
  await ask('secret');
  await fs.update('/chat/conv/c/meta.json', (text) =>
    JSON.stringify({ ...JSON.parse(text), autoTitle: undefined }),
  );
  await (await openStore({ fs })).chat.deleteMessage({ convId: 'c', id: 1 });
  expect((await chat.getConversationPreview('c')).title).toBe('New Chat');
});

const attachedIn = (state) => state().draftFiles.get(state().activeId) ?? [];

test.each([['c'], [null]])(
  'files that are attached in %s outlast a message that fails, and go with one that is stored',
  async (convId) => {
    const { fs, state, store } = await openStore({ convId });
    const files = ['b\n.txt', 'a.txt'].map((name) => new File(['BYTES'], name, { type: 'a/b' }));
    state().setDraftFiles(files);
    await saved(fs, 'BYTES', 2);
    const { batch } = fs;
    const spy = vi
      .spyOn(fs, 'batch')
      .mockImplementation((all) =>
        all[0]?.path.includes('/files/') ? Promise.reject(new FsError('UNKNOWN')) : batch(all),
      );
    state().setDraftFiles([]);
    expect(await submit(state, files)).toBeNull();
    store.dispose();
    spy.mockRestore();

    const reloaded = await openStore({ fs, convId });
    const back = attachedIn(reloaded.state);
    expect(back).toMatchObject(files.map(({ name }) => ({ name, type: 'a/b', size: 5 })));
    reloaded.state().setDraftFiles([]);
    await submit(reloaded.state, back);
    await expect.poll(() => fs.readdir('/chat/drafts')).toEqual([]);
    await saved(fs, 'BYTES', 2);
  },
);

test('an attached file is erased when it is removed, and with its conversation', async () => {
  const { fs, state, ask, chat } = await openStore();
  await ask();
  const files = ['ONE', 'TWO'].map((text) => new File([text], 'a.txt'));
  state().setDraftFiles(files);
  await saved(fs, 'TWO');
  await expect.poll(() => [state().hasDraft('c'), state().hasUnsavedDraft]).toEqual([true, false]);
  state().setDraftFiles(files.slice(1));
  await saved(fs, 'ONE', 0);
  await state().select('other');
  await chat.deleteConversation('c');
  await saved(fs, 'TWO', 0);
  expect(state().draftFiles.size).toBe(0);
});
