// The demo's notes app, with real input.
import axe from 'axe-core';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { setUpApp } from '../support/app.js';
import { temporaryFolder } from '../support/folder.js';

const app = setUpApp({ file: 'demo/main.tsx' });

const click = (tab, name) => tab.getByRole('button', { name, exact: true }).first().click();
const go = (tab, name) => tab.getByRole('link', { name }).click();
const item = (tab, name) => tab.getByRole('treeitem', { name, exact: true });
const textOf = (tab) => tab.getByRole('textbox', { name: /^Text of/ });

async function make(tab, kind, name) {
  await click(tab, kind);
  await tab.getByRole('textbox', { name: kind }).fill(name);
  await tab.keyboard.press('Enter');
  await item(tab, name).waitFor({ state: 'attached' });
}

async function violations(tab) {
  await tab.evaluate(axe.source);
  const results = await tab.evaluate(() => window.axe.run('main'));
  return results.violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
}

test('in a vault, a note is written, undone by a word, dragged, found and restored', async () => {
  const tab = await app.open(`${app.url}/#chat`);
  await click(tab, 'Set a passphrase');
  for (const label of ['New passphrase', 'Repeat it']) await tab.getByLabel(label).fill('one');
  await click(tab, 'Encrypt');
  await tab.getByRole('textbox', { name: 'Message' }).fill('hello');
  await tab.keyboard.press('Enter');
  await tab.locator('[data-message-id="2"]:not([data-status])').waitFor();
  await tab.getByRole('searchbox').fill('hello hel');
  await tab.locator('.cubby-hit').first().waitFor();
  await go(tab, 'Notes');
  await tab.getByText('No files yet.').waitFor();

  const name = '50% #1?.md';
  await make(tab, 'New file', name);
  await textOf(tab).waitFor();
  await tab.keyboard.type('hello world');
  await tab.keyboard.press('Control+z');
  expect(await textOf(tab).inputValue()).toBe('hello ');
  await tab.keyboard.press('Control+s');
  await tab.getByText('Saved', { exact: true }).waitFor();
  await make(tab, 'New folder', 'Trips');
  await textOf(tab).fill('cake and tea');
  await item(tab, name).dragTo(item(tab, 'Trips'));
  await item(tab, name).and(tab.locator('[aria-level="2"]')).waitFor();
  await tab.getByText('Saved', { exact: true }).waitFor();
  expect(await textOf(tab).inputValue()).toBe('cake and tea');

  await click(tab, 'Versions');
  await click(tab, 'Preview');
  await tab.locator('pre', { hasText: 'hello' }).waitFor();
  expect(await violations(tab)).toEqual([]);
  await tab.getByRole('searchbox').fill('tea cake');
  await tab.locator('.cubby-hit').click();
  await click(tab, 'Restore');
  await expect.poll(() => textOf(tab).inputValue()).toBe('hello ');

  await click(tab, 'Change passphrase');
  await tab.getByLabel('Current passphrase').fill('one');
  for (const label of ['New passphrase', 'Repeat it']) await tab.getByLabel(label).fill('two');
  await click(tab, 'Change');
  await tab.getByText('Your passphrase was changed.').waitFor();
  await click(tab, 'Lock');
  await tab.getByText('another tab that is unlocked stays open').waitFor();
  const { entries } = await (
    await tab.context().newCDPSession(tab)
  ).send('Page.getNavigationHistory');
  expect(entries.filter(({ url }) => /\.md|Trips/.test(url))).toEqual([]);
  await tab.goto(`${app.url}/#notes/secret%20diary.md`);
  await expect.poll(() => tab.url()).not.toContain('secret');
  expect(app.browser.errors).toEqual([]);
});

test('a dropped folder is uploaded with its tree, and a reload or Back keeps the folder', async () => {
  const top = join(temporaryFolder(), 'trip');
  for (const folder of ['day 1', 'empty']) mkdirSync(join(top, folder), { recursive: true });
  writeFileSync(join(top, 'day 1', 'plan.txt'), 'walk');
  const tab = await app.open(`${app.url}/#files`);
  await tab.getByText('This folder is empty.').waitFor();
  const session = await tab.context().newCDPSession(tab);
  const data = { items: [], files: [top], dragOperationsMask: 1 };
  for (const type of ['dragEnter', 'dragOver', 'drop'])
    await session.send('Input.dispatchDragEvent', { type, x: 300, y: 400, data });
  const entry = (name) => tab.locator('.cubby-entry-open', { hasText: name });
  await entry('trip').click();
  await entry('day 1').click();
  await entry('plan.txt').waitFor();
  await tab.locator('.cubby-uploads').waitFor({ state: 'detached' });
  await tab.reload();
  await entry('plan.txt').click();
  await tab.getByText('walk').waitFor();
  expect(await violations(tab)).toEqual([]);
  await tab.goBack();
  await entry('empty').waitFor();
});

test('on a phone, the error of an import is on the screen', async () => {
  const tab = await app.open(`${app.url}/#backup`);
  await tab.setViewportSize({ width: 390, height: 500 });
  const file = { name: 'a.zip', mimeType: 'application/zip', buffer: Buffer.from('no zip') };
  await tab.locator('input[type=file]:enabled').setInputFiles(file);
  const { y, height } = await tab.getByRole('alert').boundingBox();
  expect(y + height).toBeLessThan(501);
});

test('a late backup has the local date, and is restored after everything was deleted', async () => {
  const tab = await app.open(`${app.url}/#chat`);
  const session = await tab.context().newCDPSession(tab);
  await session.send('Emulation.setTimezoneOverride', { timezoneId: 'America/Los_Angeles' });
  await tab.clock.setSystemTime('2026-03-02T06:30:00Z');
  await tab.getByRole('textbox', { name: 'Message' }).fill('Keep this');
  await tab.keyboard.press('Enter');
  await tab.locator('[data-message-id="2"]:not([data-status])').waitFor();
  await go(tab, 'Backup');
  const [download] = await Promise.all([tab.waitForEvent('download'), click(tab, 'Export a zip')]);
  expect(download.suggestedFilename()).toBe('cubbyfs-2026-03-01.zip');

  await go(tab, 'Chat');
  const list = tab.getByRole('navigation', { name: 'Conversations' });
  await list.getByText('Keep this').first().hover();
  for (const name of [/^Actions for/, 'Delete', 'Delete']) await click(list, name);
  await tab.getByText('No conversations yet.').waitFor();
  await go(tab, 'Backup');
  await tab.getByLabel('Zip to import').setInputFiles(await download.path());
  await tab.getByText(/^Imported \d+ files/).waitFor();
  await go(tab, 'Chat');
  await list.getByText('Keep this').first().waitFor();
});

test('another tab renames the open note, and then changes the line that is being typed', async () => {
  const tab = await app.open(`${app.url}/#notes`);
  await make(tab, 'New file', '50% #1?.md');
  await textOf(tab).waitFor();
  await tab.reload();
  await textOf(tab).click();
  const other = await app.open(tab.url());
  await click(other, 'Actions for 50% #1?.md');
  await click(other, 'Rename');
  await other.getByRole('textbox', { name: 'Name' }).fill('b.md');
  await other.keyboard.press('Enter');
  await expect.poll(() => tab.url()).toContain('#notes/b.md');
  await other.getByRole('textbox', { name: 'Text of b.md' }).waitFor();

  // Without timers, this tab does not save before the other does.
  await tab.evaluate(() => (window.setTimeout = () => 0));
  await tab.keyboard.type('mine');
  expect(await textOf(tab).inputValue()).toBe('mine');
  await textOf(other).fill('theirs');
  await other.keyboard.press('Control+s');
  await tab.getByText('This note was also changed elsewhere.').waitFor();
  expect(await textOf(tab).inputValue()).toBe('mine');
  await click(other, /^b \(conflict/);
  await other.getByRole('textbox', { name: /^Text of b \(conflict/ }).waitFor();
  expect(await textOf(other).inputValue()).toBe('theirs');
});

test('a picture in the tree is shown, and another binary file is refused in plain words', async () => {
  const tab = await app.open(`${app.url}/#files`);
  await tab.getByText('This folder is empty.').waitFor();
  const buffer = readFileSync('docs/images/chat.png');
  const files = ['a.png', 'a.bin'].map((name) => ({ name, mimeType: 'image/png', buffer }));
  await tab.locator('input[type=file]').setInputFiles(files);
  await go(tab, 'Write');
  await item(tab, 'a.png').click();
  const picture = tab.getByRole('img', { name: 'a.png' });
  await expect.poll(() => picture.evaluate(({ naturalWidth }) => naturalWidth)).toBeGreaterThan(0);
  await item(tab, 'a.bin').click();
  await tab.getByText('a.bin is not text, so it cannot be edited.').waitFor();
});

test('Chat comes back to the conversation that was open, and a phone’s menu makes way for a form', async () => {
  const tab = await app.open(`${app.url}/#chat`);
  const list = tab.getByRole('navigation', { name: 'Conversations' });
  for (const text of ['Older', 'Newer']) {
    await click(list, 'New chat');
    await tab.getByRole('textbox', { name: 'Message' }).fill(text);
    await tab.keyboard.press('Enter');
    await tab.locator('[data-message-id="2"]:not([data-status])').waitFor();
  }
  await list.getByText('Older', { exact: true }).click();
  const address = tab.url();
  await go(tab, 'Notes');
  await go(tab, 'Chat');
  await tab.locator('[data-message-id="1"]', { hasText: 'Older' }).waitFor();
  expect(tab.url()).toBe(address);

  await tab.setViewportSize({ width: 390, height: 700 });
  await tab.locator('[data-in-chat-bar]').waitFor();
  await click(tab, 'Menu');
  await click(tab, 'Set a passphrase');
  await tab.locator('.demo-menu-panel').waitFor({ state: 'hidden' });
  expect(await tab.evaluate(() => document.activeElement.name)).toBe('next');
});
