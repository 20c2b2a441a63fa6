// Runs the app of each guide, as its page gives it. The messenger has a file of its own.
import { transform } from 'esbuild';
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test } from 'vitest';
import { bundle, launch, serve } from '../support/chromium.js';
import { firstBlock } from '../support/firstBlock.js';
import { startModel } from '../support/modelServer.js';

let browser;
beforeAll(async () => void (browser = await launch({ viewport: { width: 1000, height: 640 } })));
afterEach(async () => {
  for (const page of browser.context.pages().slice(1)) await page.close();
});
afterAll(() => browser.close());

const blockOf = (guide, language) => firstBlock(`docs/guides/${guide}.md`, language);

async function appOf(guide, change = (code) => code) {
  const { code } = await transform(change(blockOf(guide, 'tsx')), {
    loader: 'tsx',
    jsx: 'preserve',
  });
  const source = `${code}
    import { StrictMode } from 'react';
    import { createRoot } from 'react-dom/client';
    document.body.style.margin = 0;
    createRoot(document.getElementById('root')).render(<StrictMode><App /></StrictMode>);`;
  return bundle({ source });
}

async function served(files) {
  const server = await serve(files);
  onTestFinished(() => server.close());
  return server.url;
}

const press = (page, name) => page.getByRole('button', { name, exact: true }).click();
const shows = (page, text) => expect.poll(() => page.locator('#root').innerText()).toContain(text);

async function send(page, text) {
  await page.getByRole('textbox', { name: 'Message', exact: true }).fill(text);
  await page.keyboard.press('Enter');
  await page.locator('[data-message-id]:not([data-message-id^="-"])', { hasText: text }).waitFor();
}

test('the AI chat saves a note once it is approved, also after a reload', async () => {
  const files = await appOf('ai-chat', (code) =>
    code.replace("'http://localhost:11434/v1'", "location.origin + '/v1'"),
  );
  const model = await startModel(files);
  onTestFinished(() => model.close());
  const answers = [{ blocks: [{ id: 'c1', name: 'saveNote', input: { text: 'Oat milk' } }] }];
  model.answer = () => answers.shift() ?? { blocks: [{ text: 'All done' }] };
  const page = await browser.open(model.url);
  await send(page, 'Save a note');
  await page.getByRole('button', { name: 'Approve' }).waitFor();
  await page.reload();
  await shows(page, 'No notes yet.');
  await press(page, 'Approve');
  await expect.poll(() => page.getByRole('log').innerText()).toContain('All done');
  await expect.poll(() => page.locator('#root').innerText()).not.toContain('No notes yet.');
});

test('the notes app keeps a note, and opens it again after a reload', async () => {
  const page = await browser.open(await served(await appOf('notes')));
  await press(page, 'New file');
  await page.keyboard.type('tea.md');
  await page.keyboard.press('Enter');
  const note = page.getByRole('textbox', { name: 'Note', exact: true });
  await note.click();
  await note.pressSequentially('hello world');
  await press(page, 'Undo');
  await expect.poll(() => note.inputValue()).toBe('hello ');
  await shows(page, 'Saved');
  await page.reload();
  await expect.poll(() => note.inputValue()).toBe('hello ');
});

test('the synced chat reaches a second device through the folder, and its open conversation', async () => {
  const named = (code) =>
    code.replace('indexedDbFs()', 'indexedDbFs({ name: location.search.slice(1) })');
  const url = await served(await appOf('sync', named));
  const devices = [await browser.open(`${url}/?one`), await browser.open(`${url}/?two`)];
  for (const page of devices) {
    await page.evaluate(
      () => void (window.showDirectoryPicker = () => navigator.storage.getDirectory()),
    );
    await page.getByRole('radio', { name: 'Shared folder' }).check();
    await press(page, 'Open the folder');
    await page.getByLabel('Passphrase', { exact: true }).fill('a long secret');
    if (page === devices[0]) await page.getByLabel('Repeat the passphrase').fill('a long secret');
    await press(page, 'Start syncing');
    await page.getByText('Connected to Shared folder').waitFor();
    // The folder is remembered.
    await page.reload();
    await shows(page, 'Connected to Shared folder');
  }
  await send(devices[0], 'From the first device');
  const arrives = (place, text) => {
    const afterFocus = async () => {
      await devices[1].evaluate(() => dispatchEvent(new Event('focus')));
      return place.innerText();
    };
    return expect.poll(afterFocus, { interval: 500, timeout: 60_000 }).toContain(text);
  };
  await arrives(devices[1].locator('#root'), 'From the first device');
  await devices[1].getByRole('button', { name: /^From the first device/ }).click();
  await arrives(devices[1].getByRole('log'), 'From the first device');
  await send(devices[0], 'While it is open');
  await arrives(devices[1].getByRole('log'), 'While it is open');
});
