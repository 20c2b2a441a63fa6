import { expect, test } from 'vitest';
import { setUpApp } from '../support/app.js';

const app = setUpApp({ file: 'tests/support/assistantUiApp.jsx' });

const click = (scope, name) => scope.getByRole('button', { name, exact: true }).last().click();
const texts = (page) => page.locator('[data-text]').allTextContents();
const shows = (page, expected) => expect.poll(() => texts(page)).toEqual(expected);

async function send(page, text) {
  await page.getByLabel('Message').fill(text);
  await click(page, 'Send');
}

test('threads, attachments, branches and a reply that is cut off all survive a reload', async () => {
  const page = await app.open();
  const choosing = page.waitForEvent('filechooser');
  await click(page, 'Attach');
  await (await choosing).setFiles('docs/images/chat.png');
  await send(page, 'one');
  await shows(page, ['one', 'one 1']);
  await click(page, 'Reload');
  await shows(page, ['one', 'one 2']);
  await click(page, 'Edit');
  await page.getByLabel('Edited').fill('two');
  await click(page, 'Save');
  await shows(page, ['two', 'two 3']);
  // A reply's text is drawn before it is stored, so the reload waits for the reply's end.
  await page.locator('[data-state="running"]').waitFor({ state: 'detached' });

  await page.reload();
  await shows(page, ['two', 'two 3']);
  await expect
    .poll(() => page.getByAltText('chat.png').evaluate((image) => image.naturalWidth))
    .toBeGreaterThan(0);
  await click(page, 'Previous');
  await shows(page, ['one', 'one 2']);
  await click(page, 'Previous');
  await shows(page, ['one', 'one 1']);

  await click(page, 'New thread');
  await shows(page, []);
  await send(page, 'slow');
  await shows(page, ['slow', 'slow 1']);
  // The tab that writes a reply reads it from memory, so only another tab shows what is stored.
  const second = await app.open();
  await shows(second, ['slow', 'slow 1']);
  await second.close();
  await page.reload();
  await shows(page, ['slow', 'slow 1']);
  await page.locator('[data-state="incomplete"]').waitFor();
  await page.getByRole('navigation').getByRole('button').last().click();
  await shows(page, ['one', 'one 1']);
  expect(app.browser.errors).toEqual([]);
});

test('earlier pages load to the first message, and the newest stay', async () => {
  const page = await app.open();
  await page.getByLabel('Message').waitFor();
  const all = Array.from({ length: 360 }, (_, n) => `m${n}`);
  await page.evaluate(async (all) => {
    await window.chat.addMessages({ convId: 'c', messages: all.map((content) => ({ content })) });
    await window.chat.select('c');
  }, all);
  for (let count = 50; count < all.length; count += 50) {
    await shows(page, all.slice(-count));
    await click(page, 'Earlier');
  }
  await shows(page, all);
  expect(await page.getByRole('button', { name: 'Earlier' }).count()).toBe(0);
  await page.evaluate(() =>
    window.chat.updateMessage({ convId: 'c', id: 1, patch: { content: 'edited' } }),
  );
  await shows(page, all.with(0, 'edited'));
  expect(app.browser.errors).toEqual([]);
});

test('a call waits for approval, and Cancel stops a reply', async () => {
  const page = await app.open();
  await send(page, 'tool');
  await click(page, 'Approve');
  await page.getByText('add gave 3').waitFor();
  await send(page, 'slow');
  await page.locator('[data-text]', { hasText: /^slow \d/ }).waitFor();
  await click(page, 'Cancel');
  await page.locator('[data-state="incomplete"]').waitFor();
  expect(app.browser.errors).toEqual([]);
});

test('a file part, an attachment with no File and a quote are stored', async () => {
  const page = await app.open();
  await send(page, 'one');
  await shows(page, ['one', 'one 1']);
  const quote = { text: 'one', messageId: '2' };
  await page.evaluate(async (quote) => {
    const { composer } = window.runtime.thread;
    await composer.addAttachment({ name: 'a.txt', content: [{ type: 'text', text: 'Held' }] });
    await composer.addAttachment({
      name: 'b.bin',
      content: [{ type: 'file', data: 'AQID', mimeType: 'x/y' }],
    });
    composer.setQuote(quote);
  }, quote);
  await page.locator('[data-state="running"]').waitFor({ state: 'detached' });
  await send(page, 'two');
  await shows(page, ['one', 'one 1', 'two', 'two 2']);
  await page.evaluate(() =>
    window.runtime.thread.append({
      role: 'user',
      content: [{ type: 'file', data: 'AQID', mimeType: 'x/y', filename: 'c.bin' }],
    }),
  );
  const stored = () =>
    page.evaluate(() => window.chat.messages.filter(({ role, id }) => role === 'user' && id > 0));
  await expect.poll(stored).toHaveLength(3);
  await page.reload();
  await expect.poll(stored).toMatchObject([
    {},
    {
      $attachments: [
        { name: 'a.txt', size: 4 },
        { name: 'b.bin', size: 3 },
      ],
    },
    { parts: [{ type: 'file', url: 'data:x/y;base64,AQID', filename: 'c.bin' }, {}] },
  ]);
  expect(
    await page.evaluate(() => window.runtime.thread.getState().messages[2].metadata.custom.quote),
  ).toEqual(quote);
  expect(app.browser.errors).toEqual([]);
});
