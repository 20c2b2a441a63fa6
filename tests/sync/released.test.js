import { createChat, memoryFs } from 'cubbyfs/core';
import { createSync } from 'cubbyfs/sync';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { EXPECTED, readFiles } from '../fixtures/contents.js';

/** The files of a fixture that are under `folder`. */
async function unpacked(name, folder = '') {
  const fs = memoryFs();
  const entries = JSON.parse(gunzipSync(readFileSync(`tests/fixtures/${name}.json.gz`)));
  for (const [full, content] of entries) {
    const path = full.replace(/^\/?/, '/');
    if (!path.startsWith(`${folder}/`)) continue;
    await (content === undefined
      ? fs.mkdir(path.slice(folder.length))
      : fs.writeFile(path.slice(folder.length), Buffer.from(content, 'base64')));
  }
  return fs;
}

test('what release 0.1.0 stored reaches a new device whole', async () => {
  const [old, fresh, remote] = [await unpacked('0.1.0/folder'), memoryFs(), memoryFs()];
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

test.each([
  ['sync', undefined],
  ['sync-encrypted', 'pässword'],
])(
  'a remote of release 0.2.0 gets the format file at which that release stops (%s)',
  async (name, passphrase) => {
    const remote = await unpacked(`0.2.0/${name}`, '/remote');
    await createSync({ remote, files: { fs: memoryFs() }, passphrase }).run();
    const formats = (await remote.readdir('/packs')).filter((each) =>
      each.name.startsWith('format'),
    );
    expect(formats.map((each) => each.name.slice(0, 8))).toEqual(['format-1', 'format-2']);
  },
);
