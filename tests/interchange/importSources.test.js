import { BlobWriter, TextReader, ZipWriter } from '@zip.js/zip.js';
import { importChats } from 'cubbyfs/core';
import { describe, expect, test } from 'vitest';
import { convIds, openChat, range, STORAGES } from '../support/chats.js';
import { CHATGPT, CLAUDE } from '../support/exports.js';

const jsonFile = (name, value) => new File([JSON.stringify(value)], name);

async function zipOf(files) {
  const writer = new ZipWriter(new BlobWriter(), { useWebWorkers: false });
  for (const [name, text] of Object.entries(files)) await writer.add(name, new TextReader(text));
  return writer.close();
}

describe.each(Object.entries(STORAGES))('%s', (_, storage) => {
  test('an unzipped folder imports, with its split files and .dat attachments', async () => {
    const { chat, fs } = openChat(storage);
    const result = await importChats(chat, [
      new File(['<html>'], 'chat.html'),
      new File(['\0'], '.DS_Store'),
      jsonFile('user.json', { id: 'u' }),
      jsonFile('conversations-001.json', [{ ...CHATGPT, id: 'h' }]),
      jsonFile('conversations-000.json', [CHATGPT]),
      new File(['PNG'], 'file-abc.dat'),
    ]);
    expect(result).toEqual({ imported: 2, skipped: 0, failed: [] });
    const [{ $attachments }] = await chat.loadHistory({ convId: 'chatgpt-h' });
    expect([$attachments[0].name, await fs.readText($attachments[0].path)]).toEqual([
      'map.png',
      'PNG',
    ]);
  });

  test('old conversations take their place in a long list, by their own time', async () => {
    const { chat, reopen } = openChat(storage);
    await chat.createConversation({ convId: 'mine' });
    const days = range(150).map((n) => (n * 67) % 150);
    const old = days.map((day) => ({
      ...CHATGPT,
      id: `${day}`,
      update_time: 1.7e9 + day * 86_400,
    }));
    await importChats(chat, jsonFile('conversations.json', old));
    const expected = ['mine', ...range(150).map((n) => `chatgpt-${149 - n}`)];
    expect(convIds(await reopen().listConversations({ pageSize: 200 }))).toEqual(expected);
  });

  test('two tabs that import one file at once double nothing', async () => {
    const [alone, shared] = [openChat(storage), openChat(storage)];
    const file = jsonFile('conversations.json', [CHATGPT, CLAUDE]);
    await importChats(alone.chat, file);
    const results = await Promise.all([
      importChats(shared.chat, file),
      importChats(shared.reopen(), file),
    ]);
    const outline = async ({ reopen }) =>
      (await reopen().listConversations()).map(({ convId, lastId, lastPreview }) => [
        convId,
        lastId,
        lastPreview.content,
      ]);
    expect([results.flatMap(({ failed }) => failed), await outline(shared)]).toEqual([
      [],
      await outline(alone),
    ]);
  });
});

test.each([
  ['an entry that climbs out', { '../evil.json': '[]' }, {}, 'INVALID_PATH'],
  ['more bytes than the limit', { padding: 'x'.repeat(50_000) }, { maxBytes: 10_000 }, 'TOO_LARGE'],
  ['more entries than the limit', { a: '', b: '' }, { maxEntries: 2 }, 'TOO_LARGE'],
])('a zip with %s is refused, and stores nothing', async (_, files, options, code) => {
  const { chat, fs } = openChat(STORAGES['with atomic batches']);
  const zip = await zipOf({ 'conversations.json': JSON.stringify([CHATGPT]), ...files });
  await expect(importChats(chat, zip, options)).rejects.toMatchObject({ code });
  expect(await fs.readdir('/')).toEqual([]);
});
