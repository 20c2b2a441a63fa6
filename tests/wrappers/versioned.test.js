import { createFs, encryptedFs, memoryFs, versionedFs } from 'cubbyfs/core';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { memoryDriver } from '../../src/drivers/memory.js';
import { freshName, fsSuite } from '../support/fsSuite.js';
import { plainDriver } from '../support/plainDriver.js';
import { dump, PASSPHRASE, seedVault, vaultsOver } from '../support/vault.js';

const PLACES = {
  memory: () => Array(2).fill(memoryFs()),
  'a driver without atomic batches or metadata'() {
    const [place, store] = [freshName(), memoryDriver()];
    return [0, 1].map(() => createFs(plainDriver(place, store)));
  },
  'a vault': () => vaultsOver(...PLACES.memory()),
};

const earlier = async (fs, path) =>
  Promise.all(
    (await fs.versions(path)).map(async ({ version }) =>
      (await fs.getVersion(path, version)).text(),
    ),
  );

async function writeAll(fs, path, ...texts) {
  for (const text of texts) await fs.writeFile(path, text);
}

describe.each(Object.keys(PLACES))('on %s', (place) => {
  const create = async (options) => (await PLACES[place]()).map((fs) => versionedFs(fs, options));
  fsSuite(create);

  test('of writes that come at once, the last 15 are kept, newest first', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    onTestFinished(() => vi.useRealTimers());
    const [fs, other] = await create();
    const entries = [];
    for (let n = 0; n < 18; n++) entries.unshift(await fs.writeFile('d/a.txt', 'x'.repeat(n)));
    expect(await other.versions('d/a.txt')).toMatchObject(
      entries
        .slice(1, 16)
        .map(({ version, size, modifiedAt, type }) => ({ version, size, modifiedAt, type })),
    );
  });

  test('restoring can be undone, even of the oldest version', async () => {
    const [fs] = await create({ keep: 2 });
    await writeAll(fs, 'a', '1', '2', '3');
    await fs.restore('a', (await fs.versions('a'))[1].version);
    expect([await fs.readText('a'), await earlier(fs, 'a')]).toEqual(['1', ['3', '2']]);
    await expect(fs.restore('a', '../a')).rejects.toMatchObject({ code: 'NOT_FOUND' });
  });

  test('every way of replacing a file keeps it, and a failed write keeps nothing', async () => {
    const [fs] = await create();
    await fs.writeFile('a', 'first');
    await fs.writeFile('a', new File(['upload'], 'a'));
    await fs.writeFile('a', new Blob(['stream']).stream());
    await fs.update('a', () => 'update');
    await fs.batch([{ op: 'write', path: 'a', data: 'batch' }]);
    await fs.writeFile('b', 'copy');
    await fs.copy('b', 'a', { overwrite: true });
    await fs.appendFile('a', '+');
    await fs.rename('b', 'a', { overwrite: true });
    await expect(fs.writeFile('a', 'x', { ifVersion: 'stale' })).rejects.toThrow('changed');
    await expect(fs.rename('gone', 'a', { overwrite: true })).rejects.toThrow('Nothing');
    expect(await earlier(fs, 'a')).toEqual([
      'copy+',
      'batch',
      'update',
      'stream',
      'upload',
      'first',
    ]);
  });

  test('of racing writers, streams too, none is lost', async () => {
    const pair = await create();
    const texts = [...'abcdefgh'];
    await Promise.all(
      texts.map((text, n) => pair[n % 2].writeFile('f', n % 3 ? text : new Blob([text]).stream())),
    );
    expect([await pair[0].readText('f'), ...(await earlier(pair[0], 'f'))].sort()).toEqual(texts);
  });
});

test('versions keep type and metadata, and follow a rename', async () => {
  const fs = versionedFs(memoryFs());
  await fs.writeFile('d/a', '1', { type: 'text/x-own', metadata: { n: 1 } });
  await fs.writeFile('d/a', '2');
  await fs.rename('d/a', 'd/b');
  await fs.rename('d', 'e/f');
  expect(await fs.versions('d/a')).toEqual([]);
  const [{ version }] = await fs.versions('e/f/b');
  expect(await fs.restore('e/f/b', version)).toMatchObject({
    type: 'text/x-own',
    metadata: { n: 1 },
  });
});

test('purge and rm erase earlier text from the storage', async () => {
  const inner = memoryFs();
  const fs = versionedFs(inner);
  for (const path of ['a', 'b', 'd/e/f', 'g/h']) await writeAll(fs, path, 'secret', 'now');
  await writeAll(fs, 'other', '1', '2');
  await Promise.all([fs.purge('a'), fs.rm('b'), fs.purge('d'), fs.rm('g', { recursive: true })]);
  expect(await dump(inner)).not.toContain('secret');
  expect([await fs.readText('d/e/f'), await earlier(fs, 'other')]).toEqual(['now', ['1']]);
});

test.each([
  ['/d', ['d/a.log', 'd/b']],
  ['d/**', ['d/a.log', 'd/b']],
  ['*.log', ['d/a.log', 'e.log']],
  ['/*.log', ['e.log']],
  [
    [/log$/g, (path) => path === '/dd'],
    ['d/a.log', 'dd', 'e.log'],
  ],
])('exclude %s covers %j', async (exclude, expected) => {
  const fs = versionedFs(memoryFs(), { exclude });
  const without = [];
  for (const path of ['d/a.log', 'd/b', 'dd', 'e.log']) {
    await writeAll(fs, path, '1', '2');
    if (!(await fs.versions(path)).length) without.push(path);
  }
  expect(without).toEqual(expected);
});

test.each([
  '/shopping/list/monday',
  '/drafts/essay.md',
  '/work/drafts/essay.txt',
  '/work/spaces/a/b',
  '/work/conv/2024/files/talk.md',
  '/work/conv/2024/meta.json',
])('the user’s own %s keeps versions, though its folder is named like a chat’s', async (path) => {
  const fs = versionedFs(memoryFs());
  await writeAll(fs, path, '1', '2');
  await fs.batch([{ op: 'write', path, data: '3' }]);
  expect(await earlier(fs, path)).toEqual(['2', '1']);
});

describe('versions thin out with age', () => {
  function openWithClock() {
    vi.useFakeTimers({ toFake: ['Date'] });
    onTestFinished(() => vi.useRealTimers());
    const fs = versionedFs(memoryFs());
    async function sitting(name, saveCount) {
      for (let n = 1; n <= saveCount; n++) {
        vi.setSystemTime(Date.now() + 1500);
        await fs.writeFile('a', `${name} ${n}`);
      }
    }
    return { fs, sitting };
  }

  test('the first text of a new file outlasts its first sitting', async () => {
    const { fs, sitting } = openWithClock();
    await sitting('before', 1);
    await sitting('word', 17);
    const texts = await earlier(fs, 'a');
    expect([texts.length, texts[0], texts.at(-1)]).toEqual([15, 'word 16', 'before 1']);
  });

  test('a long sitting keeps its newest saves, and the last text of each day before', async () => {
    const { fs, sitting } = openWithClock();
    for (let day = 1; day <= 20; day++) {
      await sitting(`day ${day}:`, 6);
      vi.setSystemTime(Date.now() + 86_400_000);
    }
    await sitting('today', 100);
    expect(await earlier(fs, 'a')).toEqual([
      ...[99, 98, 97, 96, 95].map((n) => `today ${n}`),
      ...[20, 19, 18, 17, 16, 15, 14, 13, 12, 11].map((day) => `day ${day}: 6`),
    ]);
  });
});

test('an old passphrase does not live on in versions under a vault', async () => {
  const fs = versionedFs(memoryFs());
  await seedVault(fs);
  await encryptedFs(fs).changePassphrase(PASSPHRASE, 'next');
  expect(await fs.versions('cubbyfs-vault.json')).toEqual([]);
});

test('the history cannot be reached as files, and bad options are refused', async () => {
  const fs = versionedFs(memoryFs());
  await writeAll(fs, 'a', '1', '2');
  await expect(fs.rm('.file-versions-1', { recursive: true })).rejects.toThrow('reserved');
  expect(await fs.exists('.file-versions-1')).toBe(false);
  expect(() => versionedFs(fs, { keep: -1 })).toThrow('keep must be');
  expect(() => versionedFs(fs, { exclude: 7 })).toThrow('exclude must be');
  expect(() => versionedFs(null)).toThrow('inner must be an Fs');
});

test.each([false, true])(
  'a change of case keeps the versions on a case-blind disk',
  async (overwrite) => {
    const disk = memoryFs();
    const fold = (path) => path.toLowerCase();
    const blind = {
      ...disk,
      batch: (operations) =>
        disk.batch(operations.map((each) => ({ ...each, path: fold(each.path) }))),
      rename: (from, to, options) => disk.rename(fold(from), fold(to), options),
    };
    for (const name of ['stat', 'readdir']) blind[name] = (path) => disk[name](fold(path));
    const fs = versionedFs(blind);
    await writeAll(fs, 'a', '1', '2');
    await fs.rename('a', 'A', { overwrite });
    expect(await earlier(fs, 'A')).toEqual(['1']);
  },
);

test('a renamed file does not inherit versions left by one that another program removed', async () => {
  const inner = memoryFs();
  const fs = versionedFs(inner);
  await writeAll(fs, 'a', 'a1', 'a2');
  await writeAll(fs, 'b', 'b1', 'b2');
  await inner.rm('b');
  await fs.rename('a', 'b');
  expect(await earlier(fs, 'b')).toEqual(['a1']);
});

describe('with the versions in a store of their own', () => {
  fsSuite(async () => {
    const [inner, store] = [memoryFs(), memoryFs()];
    return [0, 1].map(() => versionedFs(inner, { store }));
  });

  test('the folder holds only the files, and versions follow a rename and a removal', async () => {
    const [folder, store] = [createFs(plainDriver(freshName(), memoryDriver())), memoryFs()];
    const fs = versionedFs(folder, { store, keep: 2 });
    await writeAll(fs, 'd/a.txt', '1', '2', '3', new Blob(['4']).stream());
    await fs.rename('d', 'e');
    expect(await earlier(fs, 'e/a.txt')).toEqual(['3', '2']);
    await fs.restore('e/a.txt', (await fs.versions('e/a.txt'))[1].version);
    expect(await folder.readText('e/a.txt')).toBe('2');
    expect((await folder.readdir('/')).map(({ name }) => name)).toEqual(['e']);
    await fs.rm('/', { recursive: true });
    expect(await store.readdir('/')).toEqual([]);
  });

  test("a vault's versions may not go to a plain store", async () => {
    const [vault] = await PLACES['a vault']();
    expect(() => versionedFs(vault, { store: memoryFs() })).toThrow(/store must be a vault/);
  });
});
