// Only a user's own deletion spreads. A restore never takes anything from another device.
import { exportZip, importZip, memoryFs, mirror } from 'cubbyfs/core';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { copyAll, device, pair, settle, treeOf } from './devices.js';
import { messagesOf } from './simulate.js';

const zipOf = ({ fs }) => new Response(exportZip(fs)).blob();
const allTexts = async (each, convId = 'c') =>
  (await messagesOf(each, convId)).map(({ content }) => content).sort();

/** Each takes a backup of a device, and gives a function that restores it onto a device. */
const WAYS = {
  'a zip': async (from) => {
    const zip = await zipOf(from);
    return ({ fs }) => importZip(fs, zip);
  },
  'a zip with overwrite': async (from) => {
    const zip = await zipOf(from);
    return ({ fs }) => importZip(fs, zip, '/', { overwrite: true });
  },
  'a mirror of the chat': async (from) => {
    const backup = await copyAll(from.fs, memoryFs());
    return ({ fs }) => mirror(backup, fs, { path: '/chat', deleteExtra: true, force: true });
  },
};

describe.each(Object.entries(WAYS))('%s', (way, backUp) => {
  test.each(['before', 'after'])(
    'from %s the first sync of another device loses no message',
    async (when) => {
      const { a, b } = pair();
      for (const convId of ['c', 'd', 'e']) await a.add('old', {}, convId);
      await b.add('old of b');
      if (when === 'after') await settle(a, b);
      const restore = await backUp(a);
      await settle(a, b);
      await a.add('by a');
      await b.add('by b');
      await b.add('new', {}, 'newer');
      await settle(a, b);
      await restore(b);
      await settle(b, a);
      for (const each of [a, b]) {
        expect(await allTexts(each)).toEqual(['by a', 'by b', 'old', 'old of b']);
        expect([await each.texts('newer'), each.sync.getState().status]).toEqual([['new'], 'idle']);
      }
    },
  );

  test('doubles nothing that outlived a deletion', async () => {
    const { a, b } = pair();
    await a.add('seen');
    await settle(a, b);
    for (const text of ['b1', 'b2']) await b.add(text);
    await b.sync.run();
    await a.chat.deleteConversation('c');
    const restore = await backUp(a);
    await settle(a, b);
    await restore(a);
    await settle(a, b);
    for (const each of [a, b]) expect(await allTexts(each)).toEqual(['b1', 'b2']);
  });

  test.runIf(way.includes('zip'))('keeps a newer text, and what was not sent yet', async () => {
    const { a, b } = pair();
    await a.add('old');
    await a.fs.writeFile('/n.md', 'old');
    const restore = await backUp(a);
    await settle(a, b);
    await a.fs.writeFile('/n.md', 'newer');
    await settle(a, b);
    await b.add('unsent');
    for (let times = 0; times < 2; times++) await restore(b);
    await settle(b, a);
    for (const each of [a, b]) {
      expect(await each.texts()).toEqual(['old', 'unsent']);
      expect(Object.values(await treeOf(each.fs)).sort()).toEqual(['newer', 'old']);
      expect(await each.sync.conflicts()).toMatchObject([{ kind: 'file', path: '/n.md' }]);
    }
  });

  test.runIf(way.includes('zip'))(
    'brings back on every device what was deleted by mistake',
    async () => {
      const { a, b } = pair();
      await a.add('one');
      await a.fs.writeFile('/d/n', 'note');
      await settle(a, b);
      const restore = await backUp(a);
      await a.chat.deleteConversation('c');
      await a.fs.rm('/d', { recursive: true });
      await settle(a, b);
      await restore(a);
      await settle(a, b);
      expect([await b.texts(), await b.fs.readText('/d/n')]).toEqual([['one'], 'note']);
    },
  );
});

test.each([{ key: 'k' }, {}])(
  'a zip from a device that numbers its messages differently doubles none (%j)',
  async (fields) => {
    const { a, b } = pair();
    await a.add('deleted', fields);
    await b.add('other root');
    await settle(a, b);
    await a.add('child', { parentId: 1 });
    await a.remove('deleted');
    const zip = await zipOf(a);
    const fresh = device(memoryFs());
    await fresh.add('own');
    await importZip(fresh.fs, zip);
    await importZip(b.fs, zip);
    await settle(b, a);
    for (const each of [a, b]) expect(await allTexts(each)).toEqual(['child', 'other root']);
    await importZip(fresh.fs, await zipOf(b));
    expect(await allTexts(fresh)).toEqual(['child', 'other root', 'own']);
  },
);

test('a new device that begins with an old zip catches up, with no conflict', async () => {
  const { a, remote } = pair();
  await a.fs.writeFile('/n', 'first');
  await a.sync.run();
  await a.fs.writeFile('/n', 'second');
  await a.sync.run();
  const [zip, fresh] = [await zipOf(a), device(remote)];
  await a.fs.writeFile('/n', 'third');
  await a.sync.run();
  await importZip(fresh.fs, zip);
  await settle(fresh, a);
  for (const { fs } of [a, fresh]) expect(await treeOf(fs)).toEqual({ '/n': 'third' });
});

// Release 0.2.0 wrote the storage of two devices, and their remote, in each of these states.
describe('what release 0.2.0 left stuck heals', () => {
  const STUCK = JSON.parse(gunzipSync(readFileSync('tests/sync/stuck-0.2.0.json.gz')));
  const MERGED = { '/n.md': 'A\n2\n3\n4\n5\n6\nB again\n' };

  async function open(name) {
    const [remote, ...storages] = await Promise.all(
      STUCK[name].map(async (files) => {
        const fs = memoryFs();
        for (const [path, data] of files) await fs.writeFile(path, Buffer.from(data, 'base64'));
        return fs;
      }),
    );
    const [a, b] = storages.map((fs) => device(remote, { fs }));
    return { a, b, fresh: device(remote) };
  }

  test.each(['a', 'b'])(
    'a merge that was never uploaded, with only device %s left',
    async (name) => {
      const { [name]: left, fresh } = await open('merge');
      await fresh.sync.run();
      expect([await fresh.fs.readText('/n.md'), fresh.sync.getState().status]).toEqual([
        expect.stringContaining('B again'),
        'waiting',
      ]);
      await settle(left, fresh);
      for (const { fs, sync } of [left, fresh])
        expect([await treeOf(fs), sync.getState().status]).toEqual([MERGED, 'idle']);
    },
  );

  test('a merge that was never uploaded, when both devices go on', async () => {
    const { a, b, fresh } = await open('merge');
    await Promise.all([a.sync.run(), b.sync.run()]);
    await settle(a, b, fresh);
    for (const { fs } of [a, b, fresh]) expect(await treeOf(fs)).toEqual(MERGED);
  });

  test('a conversation whose notes a device had forgotten', async () => {
    const { a, b, fresh } = await open('forgotten');
    expect(await a.texts()).not.toEqual(await b.texts());
    await settle(b, a, fresh);
    expect(await a.texts()).toContain('two');
    for (const each of [b, fresh]) expect(await each.texts()).toEqual(await a.texts());
  });
});

test.each([
  ['half deleted', '{"format":1,"deleting":true}\n'],
  ['damaged', '{"form'],
])('a zip in which a conversation is %s does not replace the stored one', async (_, details) => {
  const { a, b } = pair();
  await a.add('old');
  const backup = await copyAll(a.fs, memoryFs());
  await backup.writeFile('/chat/conv/c/meta.json', details);
  await a.add('new');
  await settle(a, b);
  await importZip(a.fs, await zipOf({ fs: backup }), '/', { overwrite: true });
  await settle(a, b);
  for (const each of [a, b]) expect(await each.texts()).toEqual(['old', 'new']);
});
