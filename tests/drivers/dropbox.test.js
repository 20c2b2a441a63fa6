import { memoryFs } from 'cubbyfs/core';
import { dropboxFs, dropboxRemote } from 'cubbyfs/dropbox';
import { createSync } from 'cubbyfs/sync';
import { Dropbox, DropboxAuth } from 'dropbox';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { CLIENT_ID, setUpDropbox } from '../support/dropbox.js';
import { Account } from '../support/dropboxAccount.js';
import { fsSuite } from '../support/fsSuite.js';

const dropbox = setUpDropbox();
const connect = (token = dropbox.issueToken()) => dropboxFs({ getAccessToken: () => token });
const count = (route) => dropbox.calls.filter((each) => each === `files/${route}`).length;
/** Writes as another program does, of which only Dropbox can tell. */
const putFromOutside = (path, text = 'x') =>
  dropbox.account.upload({ path, mode: 'overwrite' }, Buffer.from(text));
const limit = (seconds, reason = 'too_many_requests') => ({
  status: 429,
  body: {
    error_summary: `${reason}/..`,
    error: { reason: { '.tag': reason }, retry_after: seconds },
  },
});

/** Lets pauses of whole seconds pass at once, and gives the length of each. */
function skipPauses() {
  const { setTimeout } = globalThis;
  const pauses = [];
  const spy = vi
    .spyOn(globalThis, 'setTimeout')
    .mockImplementation((callback, delayMs, ...rest) => {
      const isPause = delayMs >= 20_000 && delayMs < 29_000;
      if (isPause) pauses.push(Math.floor(delayMs / 1000));
      return setTimeout(callback, isPause ? 0 : delayMs, ...rest);
    });
  onTestFinished(() => spy.mockRestore());
  return pauses;
}

/** Dropbox's package expects the responses of node-fetch. */
async function fetchForPackage(url, init) {
  const response = await fetch(url, init);
  return Object.assign(response, { buffer: async () => Buffer.from(await response.arrayBuffer()) });
}

async function signInWithPackage(change = () => {}) {
  const auth = new DropboxAuth({ clientId: CLIENT_ID, fetch: fetchForPackage });
  const scopes = ['files.content.read', 'files.content.write', 'files.metadata.read'];
  const back = 'http://localhost/app';
  const url = await auth.getAuthenticationUrl(back, 's', 'code', 'offline', scopes, 'none', true);
  const [, code] = /code=(\w+)/.exec(await (await fetch(url)).text());
  change(auth);
  auth.setRefreshToken((await auth.getAccessTokenFromCode(back, code)).result.refresh_token);
  return auth;
}

describe('Dropbox’s own package, against the stand-in,', () => {
  const failure = (call) =>
    call.then(
      () => 'none',
      ({ status, error }) => `${status} ${error.error_summary ?? error.error}`,
    );

  test('signs in with PKCE, refreshes and revokes', async () => {
    const wrong = signInWithPackage((auth) => auth.setCodeVerifier('x'.repeat(50)));
    expect(await failure(wrong)).toBe('400 invalid_grant');
    const auth = await signInWithPackage();
    const client = new Dropbox({ auth });
    expect((await client.filesListFolder({ path: '' })).result.entries).toEqual([]);
    await client.authTokenRevoke();
    expect(await failure(client.filesListFolder({ path: '' }))).toMatch(/^401/);
    expect(await failure(auth.refreshAccessToken())).toBe('400 invalid_grant');
  });

  test('uses every route that the driver does', async () => {
    const client = new Dropbox({ auth: await signInWithPackage() });
    const call = async (name, argument) => (await client[`files${name}`](argument)).result;
    const path = '/D/é天.txt';
    const { rev } = await call('Upload', { path, contents: 'one' });
    const update = { path, mode: { '.tag': 'update', update: rev }, strict_conflict: true };
    await call('Upload', { ...update, contents: 'two' });
    expect(await failure(call('Upload', { ...update, contents: 'two' }))).toMatch('path/conflict');
    expect(await failure(call('DeleteV2', { path, parent_rev: rev }))).toMatch('conflict');
    const { name, fileBinary } = await call('Download', { path: '/d/É天.TXT' });
    expect([name, `${fileBinary}`]).toEqual(['é天.txt', 'two']);

    const { cursor } = await call('ListFolderGetLatestCursor', { path: '', recursive: true });
    const polling = call('ListFolderLongpoll', { cursor });
    await call('MoveV2', { from_path: path, to_path: '/moved' });
    expect((await polling).changes).toBe(true);
    const { entries } = await call('ListFolderContinue', { cursor });
    expect(entries.map((entry) => entry['.tag'])).toEqual(['deleted', 'file']);
    expect(await failure(call('GetMetadata', { path }))).toMatch('409 path/not_found');

    const { session_id } = await call('UploadSessionStart', { contents: 'a' });
    await call('UploadSessionAppendV2', { cursor: { session_id, offset: 1 }, contents: 'b' });
    const last = { cursor: { session_id, offset: 2 }, commit: { path: '/big' }, contents: 'c' };
    expect((await call('UploadSessionFinish', last)).size).toBe(3);
    for (const each of 'xyz') await call('CreateFolderV2', { path: `/${each}` });
    const first = await call('ListFolder', { path: '' });
    const second = await call('ListFolderContinue', { cursor: first.cursor });
    expect([first.has_more, second.has_more, second.entries.length]).toEqual([true, false, 2]);
  });
});

describe('dropboxFs', () => {
  fsSuite(() => ((dropbox.account = new Account(() => {})), [connect(), connect()]), {
    numRuns: 5,
  });

  test('a listing is read to its end, with what changed between its pages', async () => {
    for (const name of 'abcdefghij') putFromOutside(`/${name}`);
    dropbox.alter = (route) => {
      if (route.endsWith('continue') && count('list_folder/continue') === 1)
        dropbox.account.delete_v2({ path: '/a' });
    };
    expect((await connect().readdir('/')).map(({ name }) => name).join('')).toBe('bcdefghij');
  });

  test('names stay text, case is ignored, and a rename can change only the case', async () => {
    const fs = connect();
    for (const name of ['é天😀', 'a"b', '\u007f', 'rev:1']) {
      await fs.writeFile(name, name);
      expect(await fs.readText(name)).toBe(name);
    }
    await fs.writeFile('d/note', 'x');
    await fs.rename('d/note', 'd/Note');
    expect((await fs.readdir('D')).map(({ name }) => name)).toEqual(['Note']);
    await expect(fs.writeFile('.DS_Store', '')).rejects.toMatchObject({ code: 'INVALID_PATH' });
  });

  test('a large file is sent in pieces', async () => {
    const bytes = Buffer.alloc((64 << 20) + 5, 'abcdefg');
    await connect().writeFile('big', bytes);
    expect(dropbox.account.items.get('/big').content.equals(bytes)).toBe(true);
    expect([count('upload'), count('upload_session/append_v2')]).toEqual([0, 1]);
  });

  test.each(['too_many_requests', 'too_many_write_operations'])('%s is waited out', async (tag) => {
    const pauses = skipPauses();
    dropbox.alter = (route) => route === 'files/upload' && count('upload') < 3 && limit(21, tag);
    await connect().writeFile('f', 'x');
    expect([pauses, count('upload')]).toEqual([[21, 21], 3]);
  });

  test('a long wait is named, and nothing is sent until it is over', async () => {
    const fs = connect();
    dropbox.alter = () => limit(300);
    for (const path of 'ab') await expect(fs.exists(path)).rejects.toThrow('limits the number');
    expect(dropbox.calls).toHaveLength(1);
  });

  test('after a 500 a read is sent again, and a change is not', async () => {
    const fs = connect();
    dropbox.alter = (route) => count(route.slice(6)) === 1 && { status: 500, body: 'Oops' };
    await expect(fs.writeFile('f', 'x')).rejects.toMatchObject({ code: 'NO_ACCESS' });
    expect([count('get_metadata'), count('upload')]).toEqual([2, 1]);
  });

  test('a full Dropbox and a refused token are named', async () => {
    dropbox.account.isFull = true;
    await expect(connect().writeFile('f', 'x')).rejects.toThrow('Your Dropbox is full');
    await expect(connect('wrong').readdir('/')).rejects.toMatchObject({
      code: 'PERMISSION_DENIED',
    });
    expect(count('list_folder')).toBe(2);
    expect(() => dropboxFs({})).toThrow('getAccessToken must be a function');
    expect(() => dropboxRemote({})).toThrow('clientId must be');
  });

  test('a remembered login outlives its access tokens, until it is signed out', async () => {
    const kind = dropboxRemote({ clientId: CLIENT_ID });
    const login = { values: { refreshToken: (await signInWithPackage()).getRefreshToken() } };
    const fs = kind.open(login);
    await fs.writeFile('f', 'x');
    dropbox.expireTokens();
    expect(await Promise.all([fs.readText('f'), fs.readText('f')])).toEqual(['x', 'x']);
    await kind.signOut(login);
    dropbox.expireTokens();
    expect(kind.isRefusal(await fs.readText('f').catch((error) => error))).toBe(true);
  });

  test('watch hears of others by long poll, obeys its backoff, and survives a reset', async () => {
    const pauses = skipPauses();
    const seen = [];
    const stop = connect().watch('/Notes', ({ type, path }) => seen.push(`${type} ${path}`));
    onTestFinished(stop);
    await expect.poll(dropbox.listeners).toBe(1);
    dropbox.backoff = 22;
    putFromOutside('/Notes/A');
    await expect.poll(() => [seen.at(-1), pauses]).toEqual(['write /Notes/A', [22]]);
    dropbox.backoff = undefined;
    dropbox.account.resetCursors();
    await expect.poll(() => seen.at(-1)).toBe('write /Notes');
    dropbox.account.delete_v2({ path: '/notes/A' });
    await expect.poll(() => seen.at(-1)).toBe('remove /Notes/A');
    stop();
    await expect.poll(dropbox.listeners).toBe(0);
  });
});

test('another device’s upload starts a round, and each transfer is one request', async () => {
  const [a, b] = [memoryFs(), memoryFs()].map((fs) => ({
    fs,
    sync: createSync({ remote: connect(), files: { fs }, intervalMs: 3_600_000 }),
  }));
  await a.sync.run();
  b.sync.start();
  onTestFinished(b.sync.stop);
  // The second listing is that of the round which follows the start of listening.
  await expect
    .poll(() => [dropbox.listeners(), count('list_folder') > 2, b.sync.getState().status])
    .toEqual([1, true, 'idle']);
  for (const text of ['one', 'two']) {
    dropbox.calls = [];
    await a.fs.writeFile('note', text);
    await a.sync.run();
    await expect.poll(() => b.fs.readText('note')).toBe(text);
  }
  expect(dropbox.calls.filter((route) => !/list_folder|(up|down)load$/.test(route))).toEqual([]);
  b.sync.stop();
  await expect.poll(dropbox.listeners).toBe(0);
});
