import { memoryFs } from 'cubbyfs/core';
import { fileTools } from 'cubbyfs/tools';
import { expect, test } from 'vitest';
import { range, STORAGES } from '../support/chats.js';
import { seededRandom } from '../support/random.js';
import { afterReload } from '../support/replies.js';
import { fill, openWithTools, snapshot } from '../support/toolCalls.js';
import { device, intercepted, settle } from '../sync/devices.js';

const open = (fs, files = fs, options) =>
  openWithTools(fileTools(files, { approve: 'none', ...options }), { fs });
const edit = (path, old_text, new_text) => ['edit_file', { path, old_text, new_text }];
const LIST = 'one\ntwo\nthree\nfour\nfive\n';

test("undo takes back only the model's change, and leaves a file whose same line the user has edited", async () => {
  const fs = await fill(memoryFs(), { '/a.md': LIST, '/b.md': LIST });
  const { call, undo, redo } = await open(fs);
  await call(edit('/a.md', 'two', '2'), edit('/b.md', 'two', '2'), edit('/b.md', 'five', '5'));
  await fs.update('/a.md', (text) => text.replace('four', 'mine'));
  await fs.update('/b.md', (text) => text.replace('2', 'mine'));
  const edited = await snapshot(fs);
  expect(await undo()).toEqual({ changed: ['/a.md'], kept: ['/b.md'] });
  expect(await snapshot(fs)).toEqual({ ...edited, '/a.md': LIST.replace('four', 'mine') });
  expect([await redo(), await snapshot(fs)]).toEqual([{ changed: ['/a.md'], kept: [] }, edited]);
});

test.each([
  [
    'a created file that was edited',
    ['write_file', { path: '/n.md', content: 'new' }],
    '/n.md',
    '/n.md',
  ],
  ['a deleted file whose name is taken', ['delete_file', { path: '/a.md' }], '/a.md', '/a.md'],
  [
    'a moved file whose old name is taken',
    ['move_file', { from: '/a.md', to: '/n.md' }],
    '/a.md',
    '/n.md',
  ],
])('%s is kept', async (_, wanted, written, kept) => {
  const fs = await fill(memoryFs(), { '/a.md': LIST });
  const { call, undo } = await open(fs);
  await call(wanted);
  await fs.writeFile(written, 'mine');
  const before = await snapshot(fs);
  expect([await undo(), await snapshot(fs)]).toEqual([{ changed: [], kept: [kept] }, before]);
});

const FILES = {
  '/a.md': `\ufeff${LIST.replaceAll('\n', '\r\n')}`,
  '/old/b.md': LIST,
  '/photo.bin': Uint8Array.of(0, 255, 1),
};
const MANY = [
  ['write_file', { path: '/new/deep/c.md', content: 'c' }],
  edit('/old/b.md', 'one', '1'),
  ['move_file', { from: '/old', to: '/moved/old' }],
  edit('/moved/old/b.md', 'five', '5'),
  ['move_file', { from: '/a.md', to: '/z.md' }],
  ['write_file', { path: '/a.md', content: 'other' }],
  ['delete_file', { path: '/photo.bin' }],
];

test('creating, moving and deleting are undone and redone byte for byte, after a reload and on a second device', async () => {
  const fs = await fill(memoryFs(), FILES);
  const before = await snapshot(fs);
  const first = await open(fs);
  await first.call(...MANY);
  const after = await snapshot(fs);
  await first.state().regenerate(2);
  await first.state().jumpTo(2);
  expect(await snapshot(fs)).toEqual(after);
  const remote = memoryFs();
  const [a, b] = [device(remote, { fs }), device(remote)];
  await settle(a, b);
  for (const storage of [b.fs, fs]) {
    const tab = await open(storage);
    expect([(await tab.undo(2)).kept, await snapshot(storage)]).toEqual([[], before]);
    await settle(a, b);
    expect(await snapshot(fs)).toEqual(before);
    expect([(await tab.redo(2)).kept, await snapshot(storage)]).toEqual([[], after]);
    await settle(a, b);
  }
});

test.each(Object.keys(STORAGES))(
  'an undo that is cut at any write is finished by the next, %s',
  async (name) => {
    for (let cutAt = 1, isCut = true; isCut; cutAt++) {
      const fs = await fill(STORAGES[name]()(), FILES);
      const before = await snapshot(fs);
      await (await open(fs)).call(...MANY);
      let writes = 0;
      const failing = intercepted(fs, (method) => {
        if (/^(write|rm|rename|batch)/.test(method) && ++writes >= cutAt)
          throw new Error('The tab is gone.');
      });
      await (await open(failing)).undo(2);
      isCut = writes >= cutAt;
      expect([(await (await open(fs)).undo(2)).kept, await snapshot(fs)]).toEqual([[], before]);
    }
  },
);

test.each(['before', 'after'])(
  'a change whose tab closes just %s it is written can be undone',
  async (when) => {
    const fs = await fill(memoryFs(), { '/a.md': LIST });
    const closed = new Promise((resolve) => {
      async function writeFile(...given) {
        if (when === 'after') await fs.writeFile(...given);
        resolve(afterReload(fs));
        return new Promise(() => {});
      }
      void open(fs, { ...fs, writeFile }).then(async (tab) => {
        void tab.call(edit('/a.md', 'two', '2'));
        await closed;
        tab.state().stop();
      });
    });
    const reloaded = await closed;
    const tab = await open(reloaded);
    expect(tab.calls()[0].errorText).toMatch(/cut off/);
    expect([await tab.undo(), await reloaded.readText('/a.md')]).toEqual([
      { changed: ['/a.md'], kept: [] },
      LIST,
    ]);
  },
);

test.each(range(8, 1))(
  'random calls, edits, undos, reloads and a second device lose nothing: seed %i',
  async (seed) => {
    const random = seededRandom(seed * 7919);
    const pick = (list) => list[Math.floor(random() * list.length)];
    const PATHS = ['/a.md', '/b.md', '/d/c.md', '/d/e/f.md', '/g/a.md'];
    const WILD = ['/d', '/g', '/h', '/', '../outside.md', '/../work2/a.md', '/d/../../outside.md'];
    const anyPath = () => pick(random() < 0.75 ? PATHS : WILD);
    const remote = memoryFs();
    const devices = [device(remote), device(remote)];
    await fill(devices[0].fs, {
      '/outside.md': LIST,
      '/work2/a.md': LIST,
      '/work/a.md': FILES['/a.md'],
      '/work/b.md': LIST,
      '/work/d/c.md': LIST,
    });
    const touched = new Set();
    const watched = (fs) =>
      intercepted(fs, (method, ...given) =>
        given.slice(0, method === 'rename' ? 2 : 1).forEach((path) => touched.add(path)),
      );
    let fs, tab;
    let count = 0;
    async function reloadOnAnyDevice() {
      tab?.store.dispose();
      await settle(...devices);
      fs = pick(devices).fs;
      tab = await open(fs, watched(fs), { path: '/work' });
    }
    const randomCall = () =>
      pick([
        ['write_file', { path: anyPath(), content: `${LIST}model ${++count}\n` }],
        edit(anyPath(), pick(['two', 'four']), `model ${++count}`),
        edit(anyPath(), 'three\n', `three\nmodel ${++count}\n`),
        ['move_file', { from: anyPath(), to: anyPath() }],
        ['delete_file', { path: anyPath() }],
        ['read_file', { path: anyPath() }],
        ['search_files', { query: 'one', path: anyPath() }],
      ]);
    const textOf = async () => Object.values(await snapshot(fs, '/work')).join('\n');
    const replies = [];
    await reloadOnAnyDevice();
    for (let round = 0; round < 8; round++) {
      const before = await snapshot(fs);
      await tab.call(...range(1 + Math.floor(random() * 5)).map(randomCall));
      const [{ id }, after] = [tab.reply(), await snapshot(fs)];
      replies.push(id);
      if (random() < 0.4) await reloadOnAnyDevice();
      expect([(await tab.undo(id)).kept, await snapshot(fs)]).toEqual([[], before]);
      if (random() < 0.4) await reloadOnAnyDevice();
      expect([(await tab.redo(id)).kept, await snapshot(fs)]).toEqual([[], after]);

      // Whatever the user writes now is later than every reply, so no undo or redo may take it away.
      const mine = [];
      for (const path of range(2).map(() => `/work${pick(PATHS)}`)) {
        const line = `user ${++count}.`;
        const write = (text = '') =>
          text
            .split('\n')
            .toSpliced(Math.floor(random() * 7), 0, line)
            .join('\n');
        if (await fs.update(path, write).catch(() => false)) mine.push(line);
      }
      for (const each of range(3).map(() => pick(replies))) {
        await pick([tab.undo, tab.redo])(each);
        for (const line of mine) expect(await textOf()).toContain(line);
      }
      expect(tab.state().error).toBe(null);
    }
    expect([...touched].filter((path) => !/^\/work(\/|$)/.test(path))).toEqual([]);
    expect(await snapshot(fs)).toMatchObject({ '/outside.md': LIST, '/work2/a.md': LIST });
  },
);
