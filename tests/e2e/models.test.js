// The main job in Chromium: a person chats with a model, and nothing that either wrote is lost.
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { bundle, launch } from '../support/chromium.js';
import { PROTOCOLS, startModel } from '../support/modelServer.js';

let files, browser, model;
beforeAll(async () => {
  [files, browser] = await Promise.all([bundle({ file: 'tests/support/modelApp.jsx' }), launch()]);
});
afterEach(async () => {
  for (const page of browser.context.pages().slice(1)) await page.close();
  model.close();
});
afterAll(() => browser.close());

/** Each server has a port of its own, and so each test has empty storage. */
async function open(query = { path: '/v1/chat/completions' }) {
  model = await startModel(files);
  return browser.open(`${model.url}/?${new URLSearchParams(query)}`);
}

const box = (page) => page.getByRole('textbox', { name: 'Message', exact: true });
const button = (page, name) => page.getByRole('button', { name, exact: true });
const log = (page) => page.getByRole('log').innerText();
const shows = (page, text) => expect.poll(() => log(page)).toContain(text);
const drafts = (page) =>
  page.evaluate(async () => {
    const [{ name }] = await indexedDB.databases();
    const result = (request) =>
      new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
    const database = await result(indexedDB.open(name));
    const keys = await result(database.transaction('entries').objectStore('entries').getAllKeys());
    database.close();
    return keys.filter((key) => key.startsWith('/chat/drafts\0')).length;
  });

async function send(page, text) {
  await button(page, 'Send').waitFor();
  await box(page).fill(text);
  await box(page).press('Enter');
}

test.each(Object.keys(PROTOCOLS))(
  '%s streams, outlives a reload, and gets its answer back on the next turn',
  async (path) => {
    const page = await open({ path });
    let resume;
    const text = `${'word '.repeat(20)}the end`;
    model.answer = () => ({
      blocks: [{ reasoning: 'hm' }, { text }],
      pauseAt: 15,
      resume: new Promise((resolve) => (resume = resolve)),
    });
    await send(page, 'First question');
    await shows(page, 'word word');
    expect(await log(page)).not.toContain('the end');
    resume();
    await shows(page, 'the end');
    await button(page, 'Send').waitFor();
    await page.reload();
    await shows(page, text);
    model.answer = () => ({ blocks: [{ text: 'Second answer' }] });
    await send(page, 'Second question');
    await shows(page, 'Second answer');
    expect(JSON.stringify(model.requests[1])).toMatch(
      new RegExp(`First question.*${text}.*Second question`),
    );
  },
);

const calling =
  (input) =>
  ({ messages }) => ({
    blocks: [
      messages.at(-1).role === 'tool'
        ? { text: `Got: ${messages.at(-1).content}` }
        : { id: 't', name: 'pay', input },
    ],
  });

test('an approval waits through a reload, and two tabs that approve at once run the tool once', async () => {
  const page = await open();
  model.answer = calling({ amount: 5 });
  await send(page, 'Pay');
  await button(page, 'Approve').waitFor();
  await page.reload();
  const tabs = [page, await browser.open(page.url())];
  const buttons = await Promise.all(tabs.map((tab) => button(tab, 'Approve').elementHandle()));
  await Promise.all(buttons.map((each) => each.evaluate((element) => element.click())));
  for (const tab of tabs) await shows(tab, 'Got: receipt 42');
  await send(page, 'Again');
  await button(page, 'Deny').click();
  await shows(page, 'Got: The user denied this call.');
  expect([await page.evaluate(() => localStorage.runs), model.requests.length]).toEqual(['1', 4]);
});

test('a tool that a reload cuts off is an error for the model, and does not run again', async () => {
  const page = await open();
  model.answer = calling({ hangs: true });
  await send(page, 'Pay');
  await button(page, 'Approve').click();
  await page.waitForFunction(() => localStorage.runs);
  await page.reload();
  await shows(page, 'Interrupted.');
  model.answer = () => ({ blocks: [{ text: 'Sorry' }] });
  await send(page, 'And?');
  await shows(page, 'Sorry');
  expect(model.requests[1].messages[2].content).toMatch(/cut off/);
  expect(await page.evaluate(() => localStorage.runs)).toBe('1');
});

test('for a server that sends no CORS headers, the user is told what to check', async () => {
  const other = await startModel({ '/v1/chat/completions': 'no CORS' });
  const page = await open({ path: '/v1/chat/completions', server: other.url });
  await send(page, 'Hello');
  await shows(page, 'that it allows this app (CORS)');
  other.close();
});

test('text whose attachment does not fit is asked about, and is a draft after the reload', async () => {
  model = await startModel(files);
  const page = await browser.context.newPage();
  const devtools = await browser.context.newCDPSession(page);
  await devtools.send('Storage.overrideQuotaForOrigin', { origin: model.url, quotaSize: 2 << 20 });
  await page.goto(model.url);
  const buffer = (await import('node:crypto')).randomBytes(5 << 20);
  await box(page).click();
  await page
    .locator('input[type=file]')
    .setInputFiles({ name: 'big.bin', mimeType: 'application/octet-stream', buffer });
  const text = 'precious '.repeat(200).trim();
  await send(page, text);
  await shows(page, 'Not saved.');
  const dialogs = [];
  page.on('dialog', (dialog) => (dialogs.push(dialog.type()), dialog.accept()));
  await page.reload();
  await expect.poll(() => box(page).inputValue()).toBe(text);
  expect(dialogs).toEqual(['beforeunload']);
});

test('each tab finds its own draft after a reload, and its edit after a switch', async () => {
  const a = await open();
  await send(a, 'First');
  await shows(a, 'Hello');
  await box(a).fill('draft of A');
  await expect.poll(() => drafts(a)).toBe(1);
  const b = await browser.open(a.url());
  await expect.poll(() => box(b).inputValue()).toBe('draft of A');
  await send(b, 'sent by B');
  await shows(a, 'sent by B');
  await button(b, 'Send').waitFor();
  await box(b).fill('draft of B');
  await a.getByRole('article').first().hover();
  await button(a, 'Edit').first().click();
  const editor = a.getByRole('textbox', { name: 'Edit message' });
  await editor.fill('half an edit');
  await expect.poll(() => drafts(a)).toBe(3);
  await button(a, 'New chat').click();
  await a.getByRole('navigation').getByText('First').click();
  await expect.poll(() => editor.inputValue()).toBe('half an edit');
  await Promise.all([a.reload(), b.reload()]);
  await expect
    .poll(() => Promise.all([box(a), box(b), editor].map((each) => each.inputValue())))
    .toEqual(['draft of A', 'draft of B', 'half an edit']);
});
