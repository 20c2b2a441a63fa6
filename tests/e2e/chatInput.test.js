// What only a real keyboard and mouse can show.
import { expect, test } from 'vitest';
import { setUpApp } from '../support/app.js';

const app = setUpApp({
  source: `
    import 'cubbyfs/ui/styles.css';
    import { createChat, memoryFs, useChat } from 'cubbyfs';
    import { ChatView } from 'cubbyfs/ui';
    import { createRoot } from 'react-dom/client';
    const fs = memoryFs();
    const seeder = createChat({ fs });
    for (let n = 0; n < 300; n++) await seeder.createConversation({ convId: 'c' + n, title: 'Chat ' + n });
    const messages = Array.from({ length: 1000 }, (_, n) => ({
      role: n % 2 ? 'assistant' : 'user',
      content: 'm' + (n + 1) + '. [link](https://a.test)',
    }));
    await seeder.addMessages({ convId: 'long', messages });
    async function* respond() {
      yield 'Half';
      await new Promise((resolve) => (window.finish = resolve));
      yield ' and whole';
    }
    const App = () => <ChatView chat={useChat({ fs, respond })} markdown />;
    document.body.style.margin = 0;
    createRoot(document.getElementById('root')).render(<App />);`,
  ignoreAnnotations: true,
});

async function open() {
  const page = await app.open();
  await page.locator('[data-message-id="1000"]').waitFor();
  return page;
}

/** The first row in view, and the row with the focus if that is in view too. */
const look = (page) =>
  page.getByRole('log').evaluate((log) => {
    const view = log.getBoundingClientRect();
    const rows = [...log.querySelectorAll('article')].filter((row) => {
      const { top, bottom } = row.getBoundingClientRect();
      return bottom > view.top && top < view.bottom;
    });
    const focused = rows.find((row) => row.contains(document.activeElement));
    return { first: Number(rows[0].dataset.messageId), focused: focused?.dataset.messageId };
  });

test('after wheeling back, no key makes the view jump, and Tab goes on from a search hit', async () => {
  const page = await open();
  const field = page.getByRole('textbox', { name: 'Message' });
  for (const [key, distance, start] of [
    ['ArrowUp', 60],
    ['Tab', 60],
    ['ArrowUp', 350],
    ['Shift+Tab', 60, field],
  ]) {
    const { first: from } = await look(page);
    await (start ?? page.locator(`[data-message-id="${from + 2}"]`)).focus();
    await page.getByRole('log').hover();
    while ((await look(page)).first > from - distance) await page.mouse.wheel(0, -2000);
    await page.getByRole('log').evaluate(async (log) => {
      for (let top; top !== log.scrollTop; await new Promise((resolve) => setTimeout(resolve, 200)))
        top = log.scrollTop;
    });
    const { first } = await look(page);
    // Shift+Tab passes the buttons that attach files and that lead to the latest message.
    for (let presses = start ? 3 : 1; presses; presses--) await page.keyboard.press(key);
    expect(await look(page), key).toEqual({ first, focused: expect.any(String) });
  }
  await page.getByRole('searchbox').fill('m100.');
  await page.locator('.cubby-hit').waitFor();
  for (const key of ['Enter', 'Enter']) await page.keyboard.press(key);
  await page.locator('[data-highlighted]').waitFor();
  await page.keyboard.press('Tab');
  expect((await look(page)).focused).toBe('100');
});

test('the list of 300 conversations is one stop, and a rename far down keeps the place and the focus', async () => {
  const page = await open();
  const list = page.locator('nav .cubby-scroll');
  const item = page.locator('[data-conversation-id="c20"]');
  while (!(await page.locator('[data-conversation-id="c0"]').count()))
    await list.evaluate((each) => (each.scrollTop = 1e6));
  await page.getByRole('searchbox').focus();
  // New chat, Archived, one conversation and its actions, then the messages.
  for (let presses = 5; presses; presses--) await page.keyboard.press('Tab');
  expect((await look(page)).focused).toBe('1000');

  await item.getByRole('button', { name: /^Actions/ }).click();
  await page.keyboard.press('Enter');
  const top = await list.evaluate((each) => each.scrollTop);
  await page.keyboard.type('Renamed\n');
  await expect.poll(() => page.evaluate(() => document.activeElement.textContent)).toBe('Renamed');
  expect([top > 10_000, await list.evaluate((each) => each.scrollTop)]).toEqual([true, top]);
});

test('a double click sends once, and removing attachments by keyboard keeps the focus', async () => {
  const page = await open();
  const file = (name) => ({ name, mimeType: 'text/plain', buffer: Buffer.from(name) });
  await page.locator('[type="file"]').setInputFiles([file('a'), file('b')]);
  await page.getByRole('button', { name: 'Remove b' }).focus();
  for (const heir of ['Remove a', 'Message']) {
    await page.keyboard.press('Enter');
    expect(await page.evaluate(() => document.activeElement.ariaLabel)).toBe(heir);
  }
  await page.keyboard.type('Once');
  await page.getByRole('button', { name: 'Send' }).dblclick({ delay: 100 });
  await page.waitForFunction(() => window.finish);
  await page.evaluate(() => window.finish());
  await expect
    .poll(async () =>
      (await page.locator('article:not([data-status]) .cubby-text').allTextContents()).slice(-3),
    )
    .toEqual(['m1000. link', 'Once', 'Half and whole']);
});
