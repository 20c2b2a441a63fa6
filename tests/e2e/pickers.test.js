import * as disk from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { setUpApp } from '../support/app.js';
import { PLAIN_HTTP_HOST } from '../support/chromium.js';
import { ALLOW_WRITES, drop, pick, temporaryFolder } from '../support/folder.js';

const app = setUpApp({ file: 'tests/support/storageApp.jsx' }, ALLOW_WRITES);

const click = (page, name) => page.getByRole('button', { name, exact: true }).click();
const textOf = (page, role) => page.getByRole(role).textContent();
const stateOf = (page) => () =>
  page.evaluate(() => {
    const { status, errorCode, fileName, directoryName, content, isSupported } =
      window.access ?? {};
    return { status, errorCode, fileName, directoryName, content, isSupported };
  });

function fileWith(bytes) {
  const path = join(temporaryFolder(), 'a.txt');
  disk.writeFileSync(path, bytes);
  return path;
}

async function edit(page, path) {
  await pick(page, path);
  await click(page, 'Open…');
  await expect.poll(() => textOf(page, 'status')).toContain('a.txt');
}

/** Nobody can answer a prompt in a headless browser, but dropping the path again grants it too. */
async function reloadAndAllow(page, path, button) {
  await page.reload();
  await page.getByRole('button', { name: button }).waitFor();
  await pick(page, path);
  await click(page, button);
}

async function save(page, text, button = 'Save') {
  await page.getByRole('textbox').fill(text);
  await click(page, button);
  await expect.poll(() => textOf(page, 'status')).not.toContain('unsaved');
}

test.each([
  ['utf-8', (text) => Buffer.from(`\uFEFF${text}`)],
  ['utf-16le', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
  ['windows-1252', (text) => Buffer.from(text, 'latin1')],
])(
  'the editor saves a real %s file as it was written, and reopens it',
  async (encoding, encode) => {
    const path = fileWith(encode('café\r\n'));
    const page = await app.open(`${app.url}/?editor`);
    await edit(page, path);
    if (encoding === 'windows-1252') await click(page, 'café windows-1252');
    await page.getByRole('status').getByText(encoding).waitFor();
    expect([await page.getByRole('textbox').inputValue(), await textOf(page, 'status')]).toEqual([
      'café\n',
      `a.txt · ${encoding}`,
    ]);
    await save(page, 'café\nthé\n');
    expect(disk.readFileSync(path)).toEqual(encode('café\r\nthé\r\n'));
    await reloadAndAllow(page, path, 'Reopen a.txt');
    await expect.poll(() => page.getByRole('textbox').inputValue()).toBe('café\nthé\n');
    expect(app.browser.errors).toEqual([]);
  },
);

test('an outside edit of the same size and time is a conflict; a touch is not', async () => {
  const path = fileWith('old');
  const page = await app.open(`${app.url}/?editor`);
  await edit(page, path);
  disk.utimesSync(path, 1000, 1000);
  await save(page, 'one');
  await save(page, 'two');
  const { atime, mtimeMs } = disk.statSync(path);
  disk.writeFileSync(path, 'TWO');
  disk.utimesSync(path, atime, mtimeMs / 1000);
  await page.getByRole('textbox').fill('mine');
  await click(page, 'Save');
  expect(await textOf(page, 'alert')).toContain('changed by another program');
  expect(disk.readFileSync(path, 'utf8')).toBe('TWO');
  await save(page, 'mine', 'Overwrite their changes');
  expect([disk.readFileSync(path, 'utf8'), disk.readdirSync(join(path, '..'))]).toEqual([
    'mine',
    ['a.txt'],
  ]);
});

test('the demo switches between three stores, and remembers the choice', async () => {
  const folder = temporaryFolder();
  const page = await app.open(`${app.url}/?storage`);
  await pick(page, folder);
  for (const store of ['indexeddb', 'opfs', 'folder']) {
    await page.getByRole('combobox').selectOption(store);
    if (store === 'folder') await click(page, 'Pick a folder');
    await click(page, 'Note missing');
    await page.getByText('Note +').waitFor();
  }
  await reloadAndAllow(page, folder, `Allow access to ${basename(folder)}`);
  await click(page, 'Note +');
  await expect.poll(() => disk.readFileSync(join(folder, 'note.txt'), 'utf8')).toBe('++');
  expect([disk.readdirSync(folder), app.browser.errors]).toEqual([['note.txt'], []]);
});

test('a dropped folder is remembered: NOT_FOUND once deleted, and needing permission after a restart', async () => {
  const [gone, kept] = [temporaryFolder(), temporaryFolder()];
  const page = await app.open(`${app.url}/?hook`);
  await page.getByText('Open').waitFor();
  await drop(page, gone, fileWith('dropped'));
  await expect
    .poll(stateOf(page))
    .toMatchObject({ directoryName: basename(gone), content: 'dropped' });
  await page.evaluate(() => window.access.close());
  disk.rmSync(gone, { recursive: true });
  await page.evaluate(() => window.access.reconnect(window.access.recents[1]));
  await expect.poll(stateOf(page)).toMatchObject({ status: 'error', errorCode: 'NOT_FOUND' });
  await drop(page, kept);
  await expect.poll(stateOf(page)).toMatchObject({ status: 'ready', errorCode: null });

  await app.browser.restart();
  const next = await app.open(`${app.url}/?hook`);
  await expect
    .poll(stateOf(next))
    .toMatchObject({ status: 'needs-permission', directoryName: basename(kept) });
  const list = () =>
    window.cubbyfs
      .directoryFs(window.access.recents[0].handle)
      .readdir('/')
      .catch(({ code }) => code);
  expect(await next.evaluate(list)).toBe('PERMISSION_DENIED');
});

test('a cross-origin frame opens by an input, saves by a download, and reads a folder', async () => {
  const path = fileWith('old');
  const page = await app.open(`${app.url}/?none`);
  const src = `${app.url.replace('127.0.0.1', 'localhost')}/?hook`;
  await page.evaluate(
    (url) => document.body.append(Object.assign(document.createElement('iframe'), { src: url })),
    src,
  );
  const frame = await (await page.waitForSelector('iframe')).contentFrame();
  const choose = async (button, files) => {
    const [chooser] = await Promise.all([page.waitForEvent('filechooser'), click(frame, button)]);
    await chooser.setFiles(files);
  };
  await choose('Open', path);
  await expect.poll(stateOf(frame)).toMatchObject({ isSupported: false, content: 'old' });
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    frame.evaluate(() => window.access.save('new')),
  ]);
  expect([download.suggestedFilename(), disk.readFileSync(await download.path(), 'utf8')]).toEqual([
    'a.txt',
    'new',
  ]);

  await choose('Folder', join(path, '..'));
  await frame.waitForFunction(() => window.access.fs);
  const use = () =>
    Promise.all([
      window.access.fs.readText('a.txt'),
      window.access.fs.rm('a.txt').catch(({ code }) => code),
    ]);
  expect(await frame.evaluate(use)).toEqual(['old', 'PERMISSION_DENIED']);
});

test('where there are no handles, a dropped folder can still be read', async () => {
  const folder = temporaryFolder();
  for (const name of ['d', 'empty']) disk.mkdirSync(join(folder, name));
  disk.writeFileSync(join(folder, 'd/a.txt'), 'x');
  const page = await app.open(`${app.url.replace('127.0.0.1', PLAIN_HTTP_HOST)}/?hook`);
  await page.getByText('Open').waitFor();
  await drop(page, folder);
  await expect.poll(stateOf(page)).toMatchObject({ isSupported: false, status: 'ready' });
  const read = () =>
    Promise.all([window.access.fs.readText('d/a.txt'), window.access.fs.readdir('empty')]);
  expect(await page.evaluate(read)).toEqual(['x', []]);
});
