// What a person types or attaches in the demo outlasts a reload, a closed tab, a lock and a failed save.
import { expect, test } from 'vitest';
import { setUpApp } from '../support/app.js';

const app = setUpApp({ file: 'demo/main.tsx' });

const click = (tab, name) => tab.getByRole('button', { name, exact: true }).first().click();
const go = (tab, name) => tab.getByRole('link', { name }).click();
const note = (tab) => tab.getByRole('textbox', { name: /^Text of/ });
const composer = (tab) => tab.getByRole('textbox', { name: 'Message' });
const see = (tab, text) => tab.getByText(text, { exact: true }).first().waitFor();
const holds = (box, text) => expect.poll(() => box.inputValue()).toBe(text);
const kept = (tab) => tab.evaluate(() => JSON.stringify({ ...localStorage }));
const attach = (tab, name) =>
  tab
    .locator('.cubby-composer input[type=file]')
    .setInputFiles({ name, mimeType: 'text/plain', buffer: Buffer.from('SECRET bytes') });

/** Has IndexedDB refuse every write in this page, as on a full disk. */
const setFull = (tab, isFull) =>
  tab.evaluate((isFull) => {
    window.realPut ??= IDBObjectStore.prototype.put;
    IDBObjectStore.prototype.put = function (...given) {
      if (isFull) throw new DOMException('Full', 'QuotaExceededError');
      return window.realPut.apply(this, given);
    };
  }, isFull);

async function open(page) {
  const tab = await app.open(`${app.url}/#${page}`);
  tab.on('dialog', (dialog) => dialog.accept());
  return tab;
}

async function encrypt(tab) {
  await click(tab, 'Set a passphrase');
  for (const label of ['New passphrase', 'Repeat it']) await tab.getByLabel(label).fill('one');
  await click(tab, 'Encrypt');
  await see(tab, 'Lock');
}

async function unlock(tab) {
  await tab.getByLabel('Passphrase').fill('one');
  await click(tab, 'Unlock');
}

async function makeNote(tab, name) {
  await click(tab, 'New file');
  await tab.getByRole('textbox', { name: 'New file' }).fill(name);
  await tab.keyboard.press('Enter');
  await tab.getByRole('textbox', { name: `Text of ${name}` }).focus();
}

test('a note outlasts a reload in mid-sentence, a closed tab, and a visit to another note', async () => {
  let tab = await open('notes');
  await makeNote(tab, 'b.md');
  await makeNote(tab, 'a.md');
  await tab.keyboard.type('one two');
  await tab.reload();
  await holds(note(tab), 'one two');
  await see(tab, 'Saved');

  await setFull(tab, true);
  await note(tab).fill('one two three');
  await see(tab, 'Not saved');
  await tab.getByRole('treeitem', { name: 'b.md' }).click();
  await see(tab, 'Saved');
  await tab.getByRole('treeitem', { name: 'a.md' }).click();
  await see(tab, 'Not saved');
  await holds(note(tab), 'one two three');

  await tab.close();
  tab = await open('notes/a.md');
  await holds(note(tab), 'one two three');
  await see(tab, 'Saved');
  expect([await kept(tab), await tab.getByRole('treeitem').count()]).toEqual(['{}', 2]);
});

test('a draft and its file outlast a reload and another page, and go once they are sent', async () => {
  const tab = await open('chat');
  await composer(tab).fill('first');
  await tab.keyboard.press('Enter');
  await tab.locator('[data-message-id="2"]:not([data-status])').waitFor();
  await attach(tab, 'plan.txt');
  await see(tab, 'Draft');
  await go(tab, 'Notes');
  await go(tab, 'Chat');
  await see(tab, 'plan.txt');

  await setFull(tab, true);
  await composer(tab).pressSequentially('see this');
  await tab.reload();
  await holds(composer(tab), 'see this');
  await see(tab, 'plan.txt');
  await composer(tab).press('Enter');
  await tab.locator('[data-message-id="4"]:not([data-status])').waitFor();
  await tab.reload();
  await tab.locator('[data-message-id="3"]').getByText('plan.txt').waitFor();
  expect(await tab.locator('.cubby-composer .cubby-chip, .cubby-draft').count()).toBe(0);
  await holds(composer(tab), '');
});

test('in a vault, what could not be saved outlasts a lock and a reload, and is never in the clear', async () => {
  const tab = await open('notes');
  await encrypt(tab);
  await makeNote(tab, 'diary.md');
  await tab.keyboard.type('SECRET typing');
  await tab.reload();
  await unlock(tab);
  // A vault keeps a note's name out of the address, so a reload does not open it again.
  await tab.getByRole('treeitem', { name: 'diary.md' }).click();
  await holds(note(tab), 'SECRET typing');
  await see(tab, 'Saved');

  await setFull(tab, true);
  await note(tab).fill('SECRET unsaved');
  await see(tab, 'Not saved');
  await go(tab, 'Chat');
  await composer(tab).fill('SECRET draft');
  await attach(tab, 'SECRET.txt');
  await click(tab, 'Lock');
  await tab.getByLabel('Passphrase').waitFor();
  const records = await kept(tab);
  expect(records.match(/:sealed:/g)).toHaveLength(3);
  expect(records).not.toMatch(/SECRET|diary|:plain:/);

  await unlock(tab);
  await holds(composer(tab), 'SECRET draft');
  await see(tab, 'SECRET.txt');
  await go(tab, 'Notes');
  await tab.getByRole('treeitem', { name: 'diary.md' }).click();
  await see(tab, 'Not saved');
  await holds(note(tab), 'SECRET unsaved');

  await tab.reload();
  await unlock(tab);
  await tab.getByRole('treeitem', { name: 'diary.md' }).click();
  await holds(note(tab), 'SECRET unsaved');
  await see(tab, 'Saved');
  await go(tab, 'Chat');
  await holds(composer(tab), 'SECRET draft');
  await see(tab, 'SECRET.txt');
  await expect.poll(() => kept(tab)).toBe('{}');
});
