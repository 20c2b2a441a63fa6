import {
  createChat,
  directoryFs,
  encryptedFs,
  exportZip,
  folderRemote,
  importZip,
  indexedDbFs,
  memoryFs,
  useRemote,
} from 'cubbyfs';
import { createSync } from 'cubbyfs/sync';
import { faultyFs } from 'cubbyfs/testing';
import { SyncSetup, SyncStatus } from 'cubbyfs/ui';
import { openDB } from 'idb';
import { afterEach, expect, test, vi } from 'vitest';
import { freshName } from '../support/fsSuite.js';
import { mount } from '../support/mount.jsx';

const SLOW = { timeout: 60_000 };
const PASSWORD = 'the-users-password';
const PASSPHRASE = 'the-users-passphrase';

afterEach(() => vi.restoreAllMocks());

/** A server that takes one password, which can be changed. */
function serverOf(files = memoryFs()) {
  const links = [];
  const refuse = (link) => link.inject({ code: 'PERMISSION_DENIED', times: Infinity });
  let accepted = PASSWORD;
  const kind = {
    id: 'test',
    name: 'Test',
    action: 'Sign in',
    refusal: 'Wrong password.',
    fields: [{ name: 'password', label: 'Password', type: 'password' }],
    signOut: vi.fn(async () => {}),
    open({ values }) {
      links.push(faultyFs(files));
      if (values.password !== accepted) refuse(links.at(-1));
      return links.at(-1);
    },
  };
  return { files, kind, changePassword: (next) => ((accepted = next), links.forEach(refuse)) };
}

/** Mounts the app, as one more tab would. `tab.remote` is what the hook last gave. */
async function open(options, { kind }) {
  const tab = {};
  const keep = (remote) => Object.assign(tab, { remote });
  function App() {
    const remote = useRemote({ ...options, remotes: [kind] });
    keep(remote);
    return <SyncSetup remote={remote} />;
  }
  tab.host = mount(<App />).host;
  tab.reaches = (status) => expect.poll(() => tab.remote?.status, SLOW).toBe(status);
  await expect.poll(() => tab.remote?.status ?? 'loading', SLOW).not.toBe('loading');
  return tab;
}

async function connected(options, server, passphrase = null) {
  const tab = await open(options, server);
  expect(await tab.remote.connect('test', { password: PASSWORD })).toBe(true);
  expect(await tab.remote.finish(passphrase)).toBe(true);
  await tab.reaches('connected');
  return tab;
}

const shows = (host, text) => expect.poll(() => host.textContent, SLOW).toContain(text);
const buttonOf = (host, name) =>
  [...host.querySelectorAll('button')].find(({ textContent }) => textContent === name);
const click = (button, detail) =>
  button.dispatchEvent(new MouseEvent('click', { bubbles: true, detail }));

async function rows() {
  const db = await openDB('cubbyfs:connections');
  return db.getAll('connections').finally(() => db.close());
}

async function everythingIn(fs) {
  let text = '';
  for await (const { path, kind } of fs.walk('/'))
    text += path + (kind === 'file' ? await fs.readText(path) : '');
  return text;
}

test('secrets are under a key that cannot be exported, in no backup or remote, and are erased', async () => {
  const [fs, server] = [indexedDbFs({ name: freshName() }), serverOf()];
  await fs.writeFile('note', 'mine');
  const first = await connected({ files: { fs } }, server, PASSPHRASE);
  await first.remote.sync.run();
  const stored = await rows();
  expect(stored.map(({ format, key }) => [format, key.extractable])).toContainEqual([1, false]);
  const restored = memoryFs();
  await importZip(restored, await new Response(exportZip(fs)).blob());
  const sealed = stored.map((row) => new TextDecoder().decode(row.sealed));
  const everywhere = await Promise.all([fs, server.files, restored].map(everythingIn));
  expect([everywhere, sealed, stored, { ...localStorage }].map(JSON.stringify).join()).not.toMatch(
    'the-users',
  );
  expect((await open({ files: { fs: restored } }, server)).remote.status).toBe('disconnected');

  // Stretching the passphrase ends in importing an AES key, which a later page must not need.
  const importKey = vi.spyOn(SubtleCrypto.prototype, 'importKey');
  const second = await open({ files: { fs } }, server);
  await second.remote.sync.run();
  expect(importKey.mock.calls.map(([, , algorithm]) => algorithm)).toEqual(['HKDF']);

  await second.remote.disconnect();
  await first.reaches('disconnected');
  expect(await rows()).toHaveLength(stored.length - 1);
  expect([await fs.readText('note'), server.kind.signOut.mock.calls.length]).toEqual(['mine', 1]);
});

test('a connection moves into a vault, is locked with it, and never syncs it as plain text', async () => {
  const [inner, server] = [memoryFs(), serverOf()];
  const plain = await connected({ files: { fs: inner } }, server, PASSPHRASE);
  await plain.remote.sync.run();
  const fs = encryptedFs(inner);
  await fs.create('vault');
  await fs.encryptExisting();
  await plain.reaches('disconnected');
  const tab = await open({ files: { fs } }, server);
  expect(tab.remote).toMatchObject({ status: 'connected', mustEncrypt: true });
  await fs.lock();
  await shows(tab.host, 'No storage is open');
  expect(tab.remote).toMatchObject({ sync: null, errorCode: 'LOCKED' });
  await fs.unlock('vault');
  await tab.reaches('connected');
  await fs.writeFile('note', 'x');
  await tab.remote.sync.run();
  expect(tab.remote.sync.getState().error).toBe(null);
  await tab.remote.disconnect();

  const other = await open({ files: { fs } }, serverOf());
  await other.remote.connect('test', { password: PASSWORD });
  await shows(other.host, 'Repeat the passphrase');
  expect(other.host.querySelector('[type=checkbox]')).toBe(null);
  expect(await other.remote.finish(null)).toBe(false);
  await shows(other.host, 'so the remote must be too');
});

test('a refused login stops every tab, and signing in again needs no passphrase', async () => {
  const [fs, server] = [memoryFs(), serverOf()];
  const tabs = [await connected({ files: { fs } }, server, PASSPHRASE)];
  tabs.push(await open({ files: { fs } }, server));
  server.changePassword('new');
  await fs.writeFile('note', 'x');
  for (const tab of tabs) await tab.reaches('needs-sign-in');
  await shows(tabs[0].host, 'Wrong password.');
  expect(await tabs[0].remote.connect('test', { password: PASSWORD })).toBe(false);
  expect(await tabs[0].remote.connect('test', { password: 'new' })).toBe(true);
  for (const tab of tabs) await tab.reaches('connected');
  await shows(tabs[1].host, 'Encrypted');
  await tabs[1].remote.sync.run();
});

test('each space has a connection of its own, which signing out erases', async () => {
  const [fs, server] = [memoryFs(), serverOf()];
  const as = (space) => ({ chat: createChat({ fs, space }) });
  const tab = await connected(as('ann'), server);
  expect((await open(as('bob'), server)).remote.status).toBe('disconnected');
  expect((await open(as('ann'), server)).remote.status).toBe('connected');

  const { length } = await rows();
  await as('bob').chat.deleteSpace('bob');
  expect(await rows()).toHaveLength(length);
  await as('ann').chat.deleteSpace('ann');
  await tab.reaches('disconnected');
  expect(await rows()).toHaveLength(length - 1);
});

test('a remote that is not encrypted says so first, and set-up can be given up', async () => {
  const [fs, server] = [memoryFs(), serverOf()];
  await createSync({ remote: server.files, files: { fs: memoryFs() } }).run();
  const tab = await open({ files: { fs } }, server);
  await tab.remote.connect('test', { password: PASSWORD });
  await shows(tab.host, 'will not be encrypted');
  buttonOf(tab.host, 'Cancel').click();
  await tab.reaches('disconnected');
  expect(server.kind.signOut).toHaveBeenCalledOnce();
});

test.runIf(folderRemote().isAvailable())(
  'a shared folder cannot be inside the app’s own, and its permission is asked for again',
  async () => {
    const create = { create: true };
    const top = await (
      await navigator.storage.getDirectory()
    ).getDirectoryHandle(freshName(), create);
    const own = await top.getDirectoryHandle('own', create);
    const picks = [
      await own.getDirectoryHandle('inside', create),
      await top.getDirectoryHandle('shared', create),
    ];
    vi.spyOn(window, 'showDirectoryPicker').mockImplementation(async () => picks.shift());
    const [options, server] = [{ files: { fs: directoryFs(own) } }, { kind: folderRemote() }];
    const first = await open(options, server);
    await first.remote.connect('folder');
    await shows(first.host, 'inside the folder where this app keeps its data');
    await first.remote.connect('folder');
    expect(await first.remote.finish(null)).toBe(true);

    let permission = 'prompt';
    vi.spyOn(FileSystemHandle.prototype, 'queryPermission').mockImplementation(async function () {
      return this.name === 'shared' ? permission : 'granted';
    });
    vi.spyOn(FileSystemHandle.prototype, 'requestPermission').mockImplementation(
      async () => (permission = 'granted'),
    );
    const later = await open(options, server);
    await shows(later.host, 'needs your permission');
    buttonOf(later.host, 'Open the folder').click();
    await shows(later.host, 'Connected to Shared folder');
    await later.remote.disconnect();
  },
);

test('a connection that a newer version stored is named, and is left as it is', async () => {
  const [fs, server] = [memoryFs(), serverOf()];
  await connected({ files: { fs } }, server);
  const [folder] = await fs.readdir('/.cubby-sync/connections');
  const [{ name }] = await fs.readdir(folder.path);
  const db = await openDB('cubbyfs:connections');
  await db.put('connections', { format: 2 }, name);
  await shows((await open({ files: { fs } }, server)).host, 'newer version');
  expect(await db.get('connections', name)).toEqual({ format: 2 });
  await db.delete('connections', name).finally(() => db.close());
});

test('a file’s conflict shows both texts, and a double click settles only that one', async () => {
  const remote = memoryFs();
  const [a, b] = [memoryFs(), memoryFs()].map((fs) => ({
    fs,
    sync: createSync({ remote, files: { fs } }),
  }));
  for (const [{ fs, sync }, text] of [
    [a, 'tea'],
    [b, 'coffee'],
  ]) {
    for (const name of ['one.md', 'two.md']) await fs.writeFile(name, text);
    await sync.run();
  }
  const { host } = mount(<SyncStatus sync={b.sync} />);
  await shows(host, 'Conflicts: 2');
  const kept = await b.fs.readText('one.md');
  const lines = ['del', 'ins'].map((tag) => host.querySelector(`.cubby-diff ${tag}`).textContent);
  expect(lines).toEqual([`Kept ${kept}`, `Other ${kept === 'tea' ? 'coffee' : 'tea'}`]);
  const button = buttonOf(host, 'Use the other copy');
  // Pressing Enter twice, and then the second click of a double click on the next conflict.
  click(button, 0);
  click(button, 0);
  await shows(host, 'Conflicts: 1');
  click(buttonOf(host, 'Use the other copy'), 2);
  await b.sync.run();
  expect(await b.sync.conflicts()).toHaveLength(1);
  await expect.poll(() => host.querySelector('[role=alert]')).toBe(null);
});

test.each([
  ['NO_ACCESS', 'The remote cannot be reached.'],
  ['QUOTA_EXCEEDED', 'Storage is full.'],
])('a remote’s %s is told with no path, until the next round', async (code, sentence) => {
  const [fs, remote] = [memoryFs(), faultyFs(memoryFs())];
  const mend = remote.inject({ op: 'write', code, times: Infinity });
  const sync = createSync({ remote, files: { fs } });
  const { host } = mount(<SyncStatus sync={sync} />);
  await shows(host, sentence);
  expect(host.textContent).not.toContain('/');
  mend();
  await sync.run();
  await expect.poll(() => host.textContent).not.toContain(sentence);
});
