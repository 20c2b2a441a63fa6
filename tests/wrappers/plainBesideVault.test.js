// Backups, uploads and downloads, where they meet a vault or versions.
import {
  createChat,
  download,
  exportZip,
  importZip,
  memoryFs,
  mirror,
  versionedFs,
} from 'cubbyfs/core';
import { afterEach, expect, test, vi } from 'vitest';
import { manualSource, range } from '../support/chats.js';
import { serve } from '../support/chromium.js';
import { dump, PASSPHRASE, seedVault, unlocked, vaultsOver } from '../support/vault.js';

afterEach(() => vi.restoreAllMocks());

const KEY_FILE = '/cubbyfs-vault.json';
const bytes = (text) => new TextEncoder().encode(text);
const names = async (fs) => (await fs.readdir('/')).map(({ name }) => name);

async function zipOf(fs, options) {
  const parts = [];
  for await (const part of exportZip(fs, '/', options)) parts.push(part);
  return new Blob(parts);
}

async function setPassphrase(inner) {
  const [vault] = await vaultsOver(inner);
  await vault.encryptExisting();
  return vault;
}

test('an upload that ends after the passphrase was set is moved into the vault', async () => {
  const inner = memoryFs();
  const { source, push, end } = manualSource();
  const upload = inner.writeFile('SECRET.txt', source);
  const vault = await setPassphrase(inner);
  push(bytes('SECRET'.padEnd(5e6)));
  end();
  await upload;
  await expect.poll(() => inner.exists('SECRET.txt'), { timeout: 10_000 }).toBe(false);
  expect((await vault.stat('SECRET.txt')).size).toBe(5e6);
});

test('a download that is under way stops, and leaves nothing plain', async () => {
  const server = await serve({
    '/file': (_, response) => response.writeHead(200, { etag: '"1"' }).write('SECRET'.padEnd(2e6)),
  });
  const inner = memoryFs();
  const onProgress = vi.fn();
  const outcome = download(inner, `${server.url}/file`, 'SECRET.bin', { onProgress }).catch(
    (error) => error.code,
  );
  await expect.poll(() => onProgress.mock.lastCall?.[0].loaded).toBeGreaterThan(0);
  await setPassphrase(inner);
  expect(await outcome).toBe('ABORTED');
  server.close();
  expect((await dump(inner)).includes('SECRET')).toBe(false);
});

test.each(['importZip', 'mirror'])('%s stops when its storage gets a vault', async (way) => {
  const [source, inner] = [memoryFs(), memoryFs()];
  for (const n of range(100)) await source.writeFile(`SECRET${n}`, 'x');
  let made;
  const writeFile = async (...args) => {
    await (made ??= seedVault(inner));
    return inner.writeFile(...args);
  };
  const to = { ...inner, writeFile };
  const work = way === 'mirror' ? mirror(source, to) : importZip(to, await zipOf(source));
  await expect(work).rejects.toThrow('A passphrase was set');
  expect((await names(inner)).length).toBeLessThan(20);
});

test('a chat whose files were moved into a vault writes no more plain ones', async () => {
  const inner = memoryFs();
  const chat = createChat({ fs: inner });
  const say = (convId) => chat.addMessage({ convId, message: { content: 'SECRET' } });
  await say('c');
  const vault = await setPassphrase(inner);
  for (const convId of ['c', 'new'])
    await expect(say(convId)).rejects.toMatchObject({ code: 'LOCKED' });
  expect(await inner.exists('chat')).toBe(false);
  expect(await createChat({ fs: vault }).listConversations()).toHaveLength(1);
});

test('an export names the plain files beside a vault, and holds none of them', async () => {
  const inner = memoryFs();
  const [vault] = await vaultsOver(inner);
  await vault.writeFile('in', 'x');
  await inner.writeFile('.DS_Store', 'x');
  await zipOf(inner);
  await inner.writeFile('d/SECRET.txt', 'x');
  for (const fs of [inner, vault, versionedFs(vault)]) {
    await expect(zipOf(fs)).rejects.toThrow('/d/SECRET.txt');
    const onLeftOut = vi.fn();
    expect(await (await zipOf(fs, { onLeftOut })).text()).not.toContain('SECRET');
    expect(onLeftOut.mock.calls).toEqual([[['/d/SECRET.txt']]]);
  }
});

test('an encrypted backup is refused by a vault, and by the storage of another', async () => {
  const [inner, other] = [memoryFs(), memoryFs()];
  const [[vault]] = [await vaultsOver(inner), await vaultsOver(other)];
  await vault.writeFile('a', 'x');
  for (const fs of [vault, versionedFs(vault)]) {
    await expect(importZip(fs, await zipOf(inner))).rejects.toThrow('encrypted backup');
    await expect(mirror(inner, fs)).rejects.toThrow('encrypted backup');
  }
  await expect(mirror(inner, other)).rejects.toThrow('another vault');
  expect([await names(vault), await names(other)]).toEqual([['a'], [KEY_FILE.slice(1)]]);
});

test('a file that only has the key file’s name does not lock the storage', async () => {
  const [source, fs] = [memoryFs(), memoryFs()];
  await source.writeFile(`/d${KEY_FILE}`, 'my notes');
  await expect(importZip(fs, exportZip(source, '/d'))).rejects.toThrow('reserved');
  await expect(mirror(source, fs, { path: 'd', toPath: '/' })).rejects.toThrow('reserved');
  expect(await names(fs)).toEqual([]);
  expect(await importZip(fs, exportZip(source))).toMatchObject({ imported: 1 });
  await source.writeFile(KEY_FILE, 'my notes');
  expect(await (await zipOf(source)).text()).toContain(`d${KEY_FILE}`);
});

test('an upload with versions outlasts a lock, and leaves no hidden bytes', async () => {
  const [vault] = await vaultsOver(memoryFs());
  const { source, push, end } = manualSource();
  const onProgress = vi.fn();
  const upload = versionedFs(vault).writeFile('big', source, { onProgress });
  push(new Uint8Array(5e6));
  await expect.poll(() => onProgress).toHaveBeenCalled();
  await vault.lock();
  end();
  await upload;
  await vault.unlock(PASSPHRASE);
  const files = [];
  for await (const { kind, path, size } of vault.walk('/'))
    if (kind === 'file') files.push([path, size]);
  expect(files).toEqual([['/big', 5e6]]);
});

test('the bytes of an abandoned upload go in no backup, and are freed by a listing', async () => {
  const fs = memoryFs();
  const path = '/.file-versions-1/.file-versions-1/1000-abcd/0/SECRET';
  await fs.writeFile(path, 'x');
  expect(await (await zipOf(fs)).text()).not.toContain('SECRET');
  await versionedFs(fs).readdir('/');
  expect(await fs.exists(path)).toBe(false);
});

test('erase removes a locked vault, locks it elsewhere, and leaves plain files', async () => {
  const inner = memoryFs();
  const [vault, other] = await vaultsOver(inner, inner);
  await other.writeFile(`d/${'long'.repeat(30)}`, 'x');
  await inner.writeFile('plain', 'x');
  await vault.lock();
  await vault.erase();
  expect([await vault.status(), await other.status(), await names(inner)]).toEqual([
    'new',
    'new',
    ['plain'],
  ]);
});

test('files keep their dates when a passphrase is set, until they change', async () => {
  const inner = memoryFs();
  const now = vi.spyOn(Date, 'now').mockReturnValue(1e12);
  await inner.writeFile('small', 'x');
  await inner.writeFile('large', new Uint8Array(5e6));
  now.mockReturnValue(2e12);
  await setPassphrase(inner);
  const vault = await unlocked(inner);
  const old = { createdAt: 1e12, modifiedAt: 1e12 };
  expect(await vault.readdir('/')).toMatchObject([old, old]);
  expect(await vault.appendFile('small', 'y')).toMatchObject({ createdAt: 1e12, modifiedAt: 2e12 });
  expect(await vault.writeFile('large', 'y')).toMatchObject({ modifiedAt: 2e12 });
});

test.each(['the layer', 'the storage under it'])(
  'a backup restored through %s keeps the newer text as a version',
  async (way) => {
    const inner = memoryFs();
    const fs = versionedFs(inner);
    for (const text of ['one', 'two']) await fs.writeFile('a', text);
    const zip = await zipOf(inner);
    await fs.writeFile('a', 'three');

    await importZip(way === 'the layer' ? fs : inner, zip, '/', { overwrite: true });
    const textOf = async ({ version }) => (await fs.getVersion('a', version)).text();
    const kept = await Promise.all((await fs.versions('a')).map(textOf));
    expect([await fs.readText('a'), kept]).toEqual(['two', ['three', 'two', 'one']]);
  },
);
