import { createChat, memoryFs } from 'cubbyfs/core';
import { createSync } from 'cubbyfs/sync';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { EXPECTED, readFiles } from '../fixtures/contents.js';

test('what release 0.1.0 stored reaches a new device whole', async () => {
  const [old, fresh, remote] = [memoryFs(), memoryFs(), memoryFs()];
  const entries = JSON.parse(gunzipSync(readFileSync('tests/fixtures/0.1.0/folder.json.gz')));
  for (const [path, content] of entries) {
    await (content === undefined
      ? old.mkdir(path)
      : old.writeFile(path, Buffer.from(content, 'base64')));
  }
  for (const fs of [old, fresh]) {
    await createSync({ remote, chat: createChat({ fs }), files: { fs, path: '/files' } }).run();
  }

  const chat = createChat({ fs: fresh });
  const convId = 'Trip/你好';
  const history = await chat.loadHistory({ convId });
  const idsOf = async (options) =>
    (await chat.listConversations(options)).map((each) => each.convId);
  expect({
    history: history.map(({ role, content, ts }) => [role, content.length, ts]),
    custom: history[0].tool,
    attachment: await fresh.readText(history[2].$attachments[0].path),
    branches: (await chat.listBranches({ convId, id: history[2].id })).length,
    pinned: await idsOf({ pinned: true }),
    listed: (await idsOf({ pageSize: 99 })).length,
    archived: await idsOf({ archived: true }),
    tenant: (await chat.getLatestMessage('c', { space: 'Tenant' })).content,
    problems: (await chat.verify()).problems,
  }).toEqual({
    history: EXPECTED.chat.history.map((row) => row.slice(2)),
    custom: EXPECTED.chat.custom,
    attachment: 'hi',
    branches: 2,
    pinned: [convId],
    listed: 46,
    archived: EXPECTED.chat.archived,
    tenant: 'elsewhere',
    problems: [],
  });
  // The fixture's folder kept no metadata.
  expect(await readFiles({ ...fresh, capabilities: {} })).toEqual(EXPECTED.files);
});
