import { memoryFs } from 'cubbyfs/core';
import { expect, test } from 'vitest';
import { range } from '../support/chats.js';
import { agreed, device, intercepted, pair, remoteText, settle } from './devices.js';

const bundlesIn = (remote) => remote.readdir('/blobs/f');

function counted(remote) {
  const calls = [];
  return { calls, remote: intercepted(remote, (method, path) => calls.push(`${method} ${path}`)) };
}

test('notes and attachments travel many to an upload, and a reload fetches no index again', async () => {
  const { calls, remote } = counted(memoryFs());
  const [a, b] = [device(remote), device(remote)];
  for (const n of range(300)) await a.fs.writeFile(`/notes/${n}.md`, `${n} `.repeat(3000));
  for (const n of range(30))
    await a.add(`m${n}`, { $attachments: [new File([`file ${n}`], 'a.txt')] }, `c${n}`);
  const callsOf = async ({ sync }) => (await sync.run(), calls.splice(0));
  expect((await callsOf(a)).length).toBeLessThan(12);
  expect((await callsOf(b)).length).toBeLessThan(15);
  expect(await callsOf(device(remote, { fs: b.fs }))).toEqual([
    'readdir /packs',
    'readdir /blobs/c',
    'readdir /blobs/f',
  ]);
  expect(Object.keys(await agreed(a, b))).toHaveLength(301);
  expect(await b.fs.readText((await b.history('c7'))[0].$attachments[0].path)).toBe('file 7');
});

test('a compaction takes a deleted note out of its bundle, and merges small bundles', async () => {
  const { a, remote } = pair();
  await a.fs.writeFile('/secret', 'SECRET');
  for (const n of range(5)) {
    await a.fs.writeFile(`/${n}`, `kept ${n}`);
    await a.sync.run();
  }
  expect(await remoteText(remote)).toContain('SECRET');
  await a.fs.rm('/secret');
  await a.sync.run({ compact: true });
  expect(await remoteText(remote)).not.toContain('SECRET');
  expect(await bundlesIn(remote)).toHaveLength(1);
  expect(Object.keys(await agreed(device(remote), a))).toHaveLength(5);
});

test('an altered bundle is reported, and its content returns once it is deleted', async () => {
  const { a, b, remote } = pair();
  await a.fs.writeFile('/n', 'note');
  await a.sync.run();
  const [{ path }] = await bundlesIn(remote);
  await remote.update(path, (text) => text.replace('note', 'evil'));
  await expect(b.sync.run()).rejects.toMatchObject({ code: 'CORRUPT', path });
  await remote.rm(path);
  expect(await agreed(device(remote, { fs: a.fs }), b)).toEqual({ '/n': 'note' });
});

test.each([
  ['a short message', 'text'],
  ['a long message', 'text '.repeat(50_000)],
])('an attachment of %s that a repair finds missing is fetched back', async (_, content) => {
  const { a, b } = pair();
  const $attachments = ['one', 'two', 'three'].map((text) => new File([text], 'a.txt'));
  await a.add(content, { $attachments });
  for (const n of range(6)) await a.add(`later ${n}`);
  await settle(a, b);
  for (const each of [a, b]) {
    const filesNow = async () => (await each.history())[0].$attachments;
    await each.fs.rm((await filesNow())[2].path);
    await each.chat.repair();
    expect(await filesNow()).toHaveLength(2);
    await each.sync.run();
    const texts = await Promise.all((await filesNow()).map(({ path }) => each.fs.readText(path)));
    expect([texts, (await each.chat.verify()).problems, each.sync.getState().status]).toEqual([
      ['one', 'two', 'three'],
      [],
      'idle',
    ]);
  }
});
