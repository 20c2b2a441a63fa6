import axe from 'axe-core';
import { createChat } from 'cubbyfs/core';
import { nodeFs } from 'cubbyfs/node';
import { join } from 'node:path';
import { createServer } from 'vite';
import { afterAll, afterEach, beforeAll, beforeEach, expect, onTestFinished, test } from 'vitest';
import { launch } from '../support/chromium.js';
import { ALLOW_WRITES, pick, temporaryFolder } from '../support/folder.js';
import { giving, startModel } from '../support/modelServer.js';

let server;
let browser;

// The server that `npm start` runs.
beforeAll(async () => {
  server = await createServer({
    configFile: 'vite.config.ts',
    logLevel: 'error',
    server: { open: false, host: '127.0.0.1', port: 0 },
  });
  await server.listen();
});
afterAll(() => server.close());
beforeEach(async () => {
  browser = await launch(ALLOW_WRITES);
});
afterEach(async () => {
  await browser.close();
  expect(browser.errors).toEqual([]);
});

async function open() {
  const page = await browser.open(server.resolvedUrls.local[0]);
  await page.getByRole('textbox', { name: 'Message' }).waitFor();
  return page;
}

const rowOf = (page, id) => page.locator(`[data-message-id="${id}"]`);
const focused = (page) =>
  page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.textContent);

async function send(page, text) {
  await page.getByRole('textbox', { name: 'Message' }).fill(text);
  await page.keyboard.press('Enter');
}

async function tabTo(page, name, key = 'Tab') {
  for (let n = 0; n < 40 && (await focused(page)) !== name; n++) await page.keyboard.press(key);
  expect(await focused(page)).toBe(name);
}

async function violations(page) {
  await page.evaluate(axe.source);
  const results = await page.evaluate(() => window.axe.run());
  return results.violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
}

test('chat, page back, follow in a second tab, and reload', async () => {
  const page = await open();
  await page.getByRole('button', { name: 'Menu' }).click();
  await page.getByRole('button', { name: /sample messages$/ }).click();
  await rowOf(page, 10_000).waitFor();
  const second = await open();
  await send(page, 'A long answer, please');
  await second.locator('[data-status="streaming"]', { hasText: 'Each word is saved' }).waitFor();
  await page.getByRole('textbox', { name: 'Message' }).fill('unsent');
  await page.getByRole('navigation', { name: 'Conversations' }).getByText('Draft').waitFor();

  await page.bringToFront();
  await page.reload();
  await expect
    .poll(() => rowOf(page, 10_002).textContent())
    .toMatch(/Each word is saved.*Interrupted/s);
  await expect
    .poll(() => page.getByRole('textbox', { name: 'Message' }).inputValue())
    .toBe('unsent');
  await rowOf(page, 10_001).hover();
  while (!(await rowOf(page, 9500).count())) await page.mouse.wheel(0, -2000);
  expect(await page.locator('[data-message-id]').count()).toBeLessThanOrEqual(300);
});

test('the keyboard alone sends, edits, steps between branches and renames', async () => {
  const page = await open();
  const press = (key) => page.keyboard.press(key);
  const finished = (id) => page.locator(`[data-message-id="${id}"]:not([data-status])`).waitFor();
  await tabTo(page, 'Message');
  await page.keyboard.type('one\n');
  await finished(2);
  await tabTo(page, 'Local responder', 'Shift+Tab');
  await press('ArrowUp');
  await tabTo(page, 'Edit');
  await press('Enter');
  await page.keyboard.type(' two\n');
  await finished(4);
  await tabTo(page, 'Local responder');
  await press('Home');
  await tabTo(page, 'Previous branch');
  await press('Enter');
  await finished(2);
  await tabTo(page, 'Actions for one', 'Shift+Tab');
  await press('Enter');
  await press('Enter');
  await page.keyboard.type('Renamed\n');
  await expect.poll(() => focused(page)).toMatch(/^Renamed/);
});

test.each([
  ['light', 1100],
  ['dark', 360],
])('axe finds nothing in %s at %i px, and nothing overflows', async (colorScheme, width) => {
  const page = await open();
  await page.emulateMedia({ colorScheme });
  await page.setViewportSize({ width, height: 700 });
  await send(page, 'Hello');
  await page.locator('[data-message-id="2"]:not([data-status])').waitFor();
  for (const name of ['Chat', 'Notes', 'Offline', 'Backup']) {
    if (width < 800 || name === 'Chat') await page.getByRole('button', { name: 'Menu' }).click();
    if (name === 'Chat') expect(await violations(page), 'Menu').toEqual([]);
    await page.getByRole('link', { name, exact: true }).click();
    await page.getByText('Loading…').first().waitFor({ state: 'detached' });
    expect(await violations(page), name).toEqual([]);
    expect(await page.evaluate(() => document.querySelector('main').scrollWidth)).toBe(width);
  }
});

test('a reload opens the same conversation, and the list marks the one with a draft', async () => {
  const page = await open();
  const field = page.getByRole('textbox', { name: 'Message' });
  const list = page.getByRole('navigation', { name: 'Conversations' });
  for (const title of ['Older', 'Newer']) {
    await list.getByRole('button', { name: 'New chat' }).click();
    await send(page, title);
    await page.locator('[data-message-id="2"]:not([data-status])').waitFor();
  }
  await list.getByText('Older', { exact: true }).click();
  await field.fill('unsent');
  await list.locator('li', { hasText: 'Older' }).getByText('Draft').waitFor();
  await page.reload();
  await expect.poll(() => field.inputValue()).toBe('unsent');
  await expect.poll(() => rowOf(page, 1).textContent()).toContain('Older');
});

test('on a phone with its keyboard up, the chat has the screen and a dropped picture is attached', async () => {
  const page = await open();
  await page.setViewportSize({ width: 390, height: 420 });
  await send(page, 'Hello');
  await page.locator('[data-message-id="2"]:not([data-status])').waitFor();
  expect((await page.getByRole('log').boundingBox()).height).toBeGreaterThan(290);
  const sides = await page
    .locator('button:visible')
    .evaluateAll((all) => all.flatMap((each) => [each.offsetWidth, each.offsetHeight]));
  expect(Math.min(...sides)).toBe(44);

  const dataTransfer = await page.evaluateHandle(() => {
    const transfer = new DataTransfer();
    transfer.items.add(new File(['x'], 'photo.png', { type: 'image/png' }));
    return transfer;
  });
  await page.getByRole('log').dispatchEvent('drop', { dataTransfer });
  await page.getByRole('button', { name: 'Remove photo.png' }).waitFor();
  await page.getByRole('button', { name: 'Menu' }).click();
  expect(await page.getByRole('button', { name: /^Export/ }).allTextContents()).toEqual(
    [/json Whole/, /jsonl Not whole/, /md Not whole/].map((each) => expect.stringMatching(each)),
  );
});

test('data-theme gives the same colors as the system setting, and overrules it', async () => {
  const page = await open();
  async function colors(colorScheme, theme = '') {
    await page.emulateMedia({ colorScheme });
    return page.evaluate((theme) => {
      document.documentElement.dataset.theme = theme;
      const styles = [...document.documentElement.computedStyleMap()];
      return Object.fromEntries(
        styles
          .filter(([name]) => name.startsWith('--cubby-'))
          .map(([name, value]) => [name, String(value)]),
      );
    }, theme);
  }
  const [light, dark] = [await colors('light'), await colors('dark')];
  expect(dark).not.toEqual(light);
  expect(await colors('light', 'dark')).toEqual(dark);
  expect(await colors('dark', 'light')).toEqual(light);
});

test('each kind of storage has its own chat, and a passphrase locks it', async () => {
  const page = await open();
  await send(page, 'In IndexedDB');
  await rowOf(page, 1).waitFor();
  await page.getByLabel('Store in').selectOption({ label: 'OPFS' });
  await page.getByText('No messages yet.').waitFor();
  await send(page, 'In OPFS');
  await page.locator('[data-message-id="2"]:not([data-status])').waitFor();

  await page.getByRole('button', { name: 'Set a passphrase' }).click();
  for (const field of await page.locator('[type="password"]').all())
    await field.fill('correct horse');
  await page.keyboard.press('Enter');
  await rowOf(page, 1).waitFor();
  await page.reload();
  await page.locator('[type="password"]').fill('correct horse');
  expect(await page.getByText('In OPFS').count()).toBe(0);
  await page.keyboard.press('Enter');
  await expect.poll(() => rowOf(page, 1).textContent()).toContain('In OPFS');
});

test('the chat is copied to a picked folder, where Node reads it', async () => {
  const [page, folder] = [await open(), temporaryFolder()];
  await send(page, 'Keep this');
  await page.locator('[data-message-id="2"]:not([data-status])').waitFor();
  await page.getByRole('link', { name: 'Backup' }).click();
  await pick(page, folder);
  await page.getByRole('button', { name: 'Choose where' }).click();
  for (const outcome of [/Copied [1-9]\d* files; 0 had/, /Copied 0 files/]) {
    await page.getByRole('button', { name: 'Copy what changed' }).click();
    await page.getByText(outcome).waitFor();
  }
  const chat = createChat({ fs: nodeFs(join(folder, 'cubbyfs-backup')) });
  const [{ convId }] = await chat.listConversations();
  expect(await chat.loadHistory({ convId })).toMatchObject([{ content: 'Keep this' }, { id: 2 }]);
});

test('a chosen model answers, also after a reload, and its key is kept only for the tab', async () => {
  const listing = (request, response) => {
    response.setHeader('access-control-allow-origin', '*');
    response.setHeader('access-control-allow-headers', 'authorization');
    giving({ data: [{ id: 'small', context_length: 8000 }] })(request, response);
  };
  const model = await startModel({ '/v1/models': listing }, { allowsCors: true });
  onTestFinished(() => model.close());
  const page = await open();
  const openSetting = async () => {
    await page.getByRole('button', { name: 'Menu' }).click();
    await page.getByRole('button', { name: /^Model…/ }).click();
  };
  await openSetting();
  await page.getByLabel('Base URL').fill(`${model.url}/v1`);
  await page.getByLabel('Model name').fill('small');
  await page.locator('datalist option[value=small]').waitFor({ state: 'attached' });
  await page.getByLabel('Key (optional)').fill('sk-secret');
  await page.getByRole('button', { name: 'Use this model' }).press('Enter');
  await page.locator('.demo-menu-panel').waitFor({ state: 'hidden' });
  expect(await focused(page)).toBe('Menu');
  await send(page, 'First');
  await rowOf(page, 2).getByText('Hello').waitFor();
  await page.locator('.cubby-conversation-title', { hasText: 'Hello' }).waitFor();

  await page.reload();
  await rowOf(page, 2).waitFor();
  await send(page, 'Second');
  await rowOf(page, 4).getByText('Hello').waitFor();
  const { model: name, messages, headers } = model.requests.at(-1);
  expect([name, headers.authorization]).toEqual(['small', 'Bearer sk-secret']);
  expect(messages.map(({ content }) => content)).toEqual(['First', 'Hello', 'Second']);
  expect(await page.evaluate(() => JSON.stringify(localStorage))).not.toContain('sk-secret');

  const second = await open();
  await second.getByRole('form', { name: 'Key' }).getByLabel('Key').fill('sk-second');
  await second.keyboard.press('Enter');
  await rowOf(second, 4).waitFor();
  await send(second, 'From the second tab');
  await rowOf(second, 6).getByText('Hello').waitFor();
  expect(model.requests.at(-1).headers.authorization).toBe('Bearer sk-second');
  // Closing a tab before its reply is stored as finished would interrupt the reply.
  await page.locator('[data-message-id="6"]:not([data-status])', { hasText: 'Hello' }).waitFor();
  await second.close();

  const asked = model.requests.length;
  await openSetting();
  await page.getByRole('button', { name: 'Use the local responder' }).click();
  await send(page, 'Third');
  await rowOf(page, 8).waitFor();
  expect(model.requests).toHaveLength(asked);
});
