import { createFs, memoryFs, versionedFs } from 'cubbyfs/core';
import { describe, expect, test } from 'vitest';
import { memoryDriver } from '../../src/drivers/memory.js';
import { plainDriver } from '../support/plainDriver.js';
import { agreed, device, intercepted, settle, treeOf } from './devices.js';
import { mortalDevice } from './mortalDevice.js';

const NOTE = 'first line\nsecond line\nthird line\nfourth line\nfifth line';

/** As a picked folder, it does not say when a file was made. */
function folderFs() {
  const driver = plainDriver('folder', memoryDriver());
  const undated = (entry) => entry && { ...entry, createdAt: undefined };
  return createFs({
    ...driver,
    stat: async (path) => undated(await driver.stat(path)),
    write: async (...args) => undated(await driver.write(...args)),
  });
}

describe.each([
  ['in the browser', memoryFs],
  ['in a folder', folderFs],
])('%s', (_, storage) => {
  async function sharing(files, count = 2) {
    const remote = memoryFs();
    const devices = Array.from({ length: count }, () => device(remote, { fs: storage() }));
    for (const [path, text] of Object.entries(files)) await devices[0].fs.writeFile(path, text);
    await settle(...devices);
    return Object.assign(devices, { remote });
  }

  describe.each([
    ['the renaming device first', (a, b) => [a, b]],
    ['the other device first', (a, b) => [b, a]],
  ])('%s', (_, order) => {
    test.each([
      ['a file', '/d/n.md', '/d/new.md', { '/d': null, '/d/new.md': 'edited' }],
      ['the case of a name', '/d/n.md', '/d/N.md', { '/d': null, '/d/N.md': 'edited' }],
      ['a folder', '/d', '/e', { '/e': null, '/e/n.md': 'edited' }],
      ['the case of a folder', '/d', '/D', { '/D': null, '/D/n.md': 'edited' }],
    ])('a rename of %s and an edit give one note', async (_, from, to, expected) => {
      const [a, b] = await sharing({ '/d/n.md': 'old' });
      await a.fs.rename(from, to);
      await b.fs.writeFile('/d/n.md', 'edited');
      expect(await agreed(...order(a, b))).toEqual(expected);
    });

    test('a file that is renamed and edited merges with another edit', async () => {
      const [a, b] = await sharing({ '/n.md': NOTE, '/other.md': 'other' });
      await a.fs.rename('/n.md', '/new.md');
      await a.fs.writeFile('/new.md', NOTE.replace('first', 'FIRST'));
      await b.fs.writeFile('/n.md', NOTE.replace('fifth', 'FIFTH'));
      expect(await agreed(...order(a, b))).toEqual({
        '/new.md': NOTE.replace('first', 'FIRST').replace('fifth', 'FIFTH'),
        '/other.md': 'other',
      });
    });

    test('a large binary file takes its edit along', async () => {
      const [a, b] = await sharing({ '/film': '\0'.repeat(2 << 20) });
      await a.fs.rename('/film', '/movie');
      await b.fs.writeFile('/film', `${'\0'.repeat(2 << 20)}!`);
      const tree = await agreed(...order(a, b));
      expect([Object.keys(tree), tree['/movie'].at(-1)]).toEqual([['/movie'], '!']);
    });

    test('two renames of a folder give one folder, with the edits and new files of both', async () => {
      const [a, b] = await sharing({ '/d/1': 'one', '/d/2': 'two', '/d/s/3': 'three' });
      await a.fs.rename('/d', '/e');
      await b.fs.rename('/d', '/e 2');
      await a.fs.writeFile('/e/new', 'new');
      await a.sync.run();
      await a.fs.writeFile('/e/1', 'ONE');
      expect(await agreed(...order(a, b))).toEqual({
        '/e 2': null,
        '/e 2/1': 'ONE',
        '/e 2/2': 'two',
        '/e 2/new': 'new',
        '/e 2/s': null,
        '/e 2/s/3': 'three',
      });
    });

    test('a file that only has the old name of another stays where it is', async () => {
      const [a, b] = await sharing({});
      await a.fs.writeFile('/Untitled.md', 'by a');
      await a.sync.run();
      await a.fs.rename('/Untitled.md', '/a.md');
      await b.fs.writeFile('/Untitled.md', 'by b');
      await a.sync.run();
      expect(await agreed(...order(a, b))).toEqual({ '/a.md': 'by a', '/Untitled.md': 'by b' });
    });

    test('folders that are moved into each other lose nothing', async () => {
      const [a, b] = await sharing({ '/a/1': 'one', '/b/2': 'two' });
      await a.fs.rename('/a', '/b/a');
      await b.fs.rename('/b', '/a/b');
      const texts = Object.values(await agreed(...order(a, b))).filter(Boolean);
      expect(texts.sort()).toEqual(['one', 'two']);
    });
  });

  test('an edit follows several renames, also one back to the first name', async () => {
    const [a, b] = await sharing({ '/1': 'old' });
    await b.fs.writeFile('/1', 'edited');
    for (const [from, to] of ['12', '21', '13']) {
      await a.fs.rename(`/${from}`, `/${to}`);
      await a.sync.run();
    }
    expect(await agreed(a, b)).toEqual({ '/3': 'edited' });
  });

  test('a deletion and an unrelated new file are no rename', async () => {
    const [a, b] = await sharing({ '/old.md': NOTE });
    await a.fs.rm('/old.md');
    // The new file must not be made in the same millisecond as the old one.
    const { createdAt = 0 } = await b.fs.stat('/old.md');
    await expect.poll(() => Date.now()).toBeGreaterThan(createdAt);
    await a.fs.writeFile('/new.md', 'something else');
    await b.fs.writeFile('/old.md', 'edited');
    expect(await agreed(a, b)).toEqual({ '/new.md': 'something else', '/old.md': 'edited' });
  });

  test('a new device keeps its own folder, though one of that name was once renamed', async () => {
    const devices = await sharing({ '/notes/1': 'one' }, 1);
    const [a, b] = [devices[0], device(devices.remote, { fs: storage() })];
    await a.fs.rename('/notes', '/archive');
    await a.sync.run();
    await b.fs.writeFile('/notes/2', 'two');
    expect(await agreed(b, a)).toEqual({
      '/archive': null,
      '/archive/1': 'one',
      '/notes': null,
      '/notes/2': 'two',
    });
  });

  test('versions follow a rename by another program, on every device, and watchers hear where it went', async () => {
    const [a, b] = await sharing({ '/n.md': 'first' });
    const [ofA, ofB] = [a, b].map(({ fs }) => versionedFs(fs));
    await ofA.writeFile('/n.md', 'second');
    await settle(a, b);
    await ofB.writeFile('/n.md', 'third');
    await settle(b, a);
    const moves = [];
    ofB.watch('/n.md', ({ movedTo }) => moves.push(movedTo));
    await a.fs.rename('/n.md', '/d/new.md');
    await settle(a, b);
    const earlier = async (fs) => {
      const [{ version }] = await fs.versions('/d/new.md');
      return (await fs.getVersion('/d/new.md', version)).text();
    };
    expect([await earlier(ofA), await earlier(ofB), moves[0]]).toEqual([
      'first',
      'second',
      '/d/new.md',
    ]);
  });
});

test('a save between the scan and the rename is kept', async () => {
  const remote = memoryFs();
  const inner = memoryFs();
  const fs = intercepted(inner, (method, path) =>
    method === 'rename' && path === '/n' ? inner.writeFile('/n', `${NOTE}!`) : undefined,
  );
  const [a, b] = [device(remote), device(remote, { fs })];
  await a.fs.writeFile('/n', NOTE);
  await settle(a, b);
  await a.fs.rename('/n', '/m');
  await a.fs.writeFile('/m', `!${NOTE}`);
  await settle(a, b);
  expect(await treeOf(a.fs)).toEqual({ '/m': `!${NOTE}!` });
});

test.each([true, false])(
  'a new file under the old name replaces nothing, wherever a rename was cut short (atomic: %s)',
  async (isAtomic) => {
    for (let calls = 0, hasCrashed = true; hasCrashed; calls++) {
      const remote = memoryFs();
      const [a, b] = [device(remote), mortalDevice(remote, isAtomic, `cut-rename-${calls}`)];
      await a.fs.writeFile('/d/old', 'first');
      await a.sync.run();
      await b.run();
      await a.fs.rename('/d', '/e');
      await a.sync.run();
      ({ hasCrashed } = await b.run({}, { crashAt: calls }));
      if (await b.fs.exists('/d/old')) continue;
      await b.fs.writeFile('/d/old', 'second');
      const texts = Object.values(await agreed(b, a)).filter(Boolean);
      expect(texts.sort(), `after ${calls} calls`).toEqual(['first', 'second']);
    }
  },
);

test.each([true, false])(
  'a new file in the place of one that two devices renamed replaces nothing (atomic: %s)',
  async (isAtomic) => {
    const remote = memoryFs();
    const [a, b] = [device(remote), mortalDevice(remote, isAtomic, 'renamed-twice')];
    await a.fs.writeFile('/old', 'first');
    await settle(a, b);
    for (const { fs } of [a, b]) await fs.rename('/old', '/new');
    await b.fs.writeFile('/old', 'second');
    expect(Object.values(await agreed(a, b)).sort()).toEqual(['first', 'second']);
  },
);
