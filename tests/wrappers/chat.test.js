import { createChat, exportZip, importZip, memoryFs, versionedFs } from 'cubbyfs/core';
import { expect, test } from 'vitest';
import { dump, PASSPHRASE, vaultsOver } from '../support/vault.js';

const add = (chat, content, convId = 'c') => chat.addMessage({ convId, message: { content } });

test.each([{}, { namespace: 'My notes', space: 'team' }])(
  'deleted chat text does not live on in versions, with %j',
  async (options) => {
    const inner = memoryFs();
    const fs = versionedFs(inner);
    const chat = createChat({ fs, ...options });
    await add(chat, 'kept');
    await add(chat, 'SECRET conversation', 'other');
    const edited = await add(chat, 'SECRET wording');
    const deleted = await add(chat, 'SECRET message'.padEnd(100_000));
    // Restoring a backup replaces each file in a way that the chat itself never does.
    await importZip(fs, exportZip(fs, '/'), '/', { overwrite: true });
    await chat.updateMessage({ convId: 'c', id: edited.id, patch: { content: 'new' } });
    await chat.deleteMessage({ convId: 'c', id: deleted.id });
    await chat.deleteConversation('other');
    const stored = await dump(inner);
    expect([stored.includes('kept'), stored.includes('SECRET')]).toEqual([true, false]);
  },
);

test('a usual encrypted addMessage is one inner batch, with or without versions', async () => {
  const inner = memoryFs();
  const calls = [];
  const counted = { ...inner };
  for (const name of ['stat', 'readFile', 'readText', 'readStream', 'readdir', 'batch']) {
    counted[name] = (...args) => (calls.push(name), inner[name](...args));
  }
  const [vault] = await vaultsOver(counted);
  for (const fs of [vault, versionedFs(vault)]) {
    const chat = createChat({ fs });
    for (const text of ['1', '2']) await add(chat, text);
    calls.length = 0;
    for (const text of ['3', '4', '5']) await add(chat, text);
    expect(calls).toEqual(['batch', 'batch', 'batch']);
  }
});

test('a chat gives nothing while its vault is locked, and all of it afterwards', async () => {
  const [vault] = await vaultsOver(memoryFs());
  const chat = createChat({ fs: vault });
  await add(chat, 'one');
  await chat.listConversations();
  await vault.lock();
  const calls = [
    chat.listConversations(),
    chat.loadHistory({ convId: 'c' }),
    chat.getLatestMessage('c'),
    chat.getConversationPreview('c'),
    add(chat, 'x'),
  ];
  await Promise.all(calls.map((call) => expect(call).rejects.toMatchObject({ code: 'LOCKED' })));
  await vault.unlock(PASSPHRASE);
  await add(chat, 'two');
  expect(await chat.loadHistory({ convId: 'c' })).toMatchObject([
    { content: 'one' },
    { content: 'two' },
  ]);
});
