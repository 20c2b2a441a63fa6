// The messenger guide's app and server, as its page gives them, in two browser profiles.
import { transform } from 'esbuild';
import { spawn } from 'node:child_process';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { range } from '../support/chats.js';
import { bundle, launch, serve } from '../support/chromium.js';
import { firstBlock } from '../support/firstBlock.js';

let browsers;
beforeAll(async () => {
  browsers = await Promise.all(
    [false, true].map((hasTouch) => launch({ viewport: { width: 1000, height: 640 }, hasTouch })),
  );
});
afterAll(() => Promise.all(browsers.map((browser) => browser.close())));

const blockOf = (language) => firstBlock('docs/guides/messenger.md', language);
const sees = (read) => expect.poll(read, { timeout: 60_000 });
const texts = (page) => page.locator('[data-message-id] .cubby-text').allTextContents();
const rowOf = (page, text) =>
  page
    .getByRole('article')
    .filter({ has: page.locator('.cubby-text').getByText(text, { exact: true }) });

/** Starts the guide's server, and serves its app. Each test has its own origin, and so its own storage. */
async function start() {
  const code = `${blockOf('mjs').replace('8787', '0')}
    server.on('listening', () => console.log(String(server.address().port)));`;
  const server = spawn('node', ['--input-type=module', '-e', code], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => void server.kill());
  const port = await new Promise((resolve) =>
    server.stdout.once('data', (data) => resolve(parseInt(data))),
  );
  const app = await transform(blockOf('tsx').replace('8787', port), {
    loader: 'tsx',
    jsx: 'preserve',
  });
  const site = await serve(
    await bundle({
      source: `${app.code}
        import { StrictMode } from 'react';
        import { createRoot } from 'react-dom/client';
        document.body.style.margin = 0;
        createRoot(document.getElementById('root')).render(<StrictMode><App /></StrictMode>);`,
    }),
  );
  onTestFinished(() => site.close());
  const call = async (name, body) =>
    (
      await fetch(`http://127.0.0.1:${port}/${name}`, {
        method: 'POST',
        body: JSON.stringify(body),
      })
    ).json();

  async function signIn(browser, name) {
    const page = await browser.open(site.url);
    onTestFinished(() => page.close());
    await page.getByLabel('Your name').fill(name);
    await page.keyboard.press('Enter');
    await page.getByRole('navigation').getByText('Team').waitFor();
    return page;
  }

  /** Cuts a page off from the server, through a reload, until the function that this gives is called. */
  async function cutOff(page) {
    await page.addInitScript(() => {
      const [{ fetch, WebSocket }, isCut] = [window, () => sessionStorage.getItem('cut')];
      window.fetch = (...given) =>
        isCut() ? Promise.reject(new Error('Offline')) : fetch(...given);
      window.WebSocket = function (url) {
        if (!isCut()) return new WebSocket(url);
        const socket = { close() {} };
        setTimeout(() => socket.onclose?.());
        return socket;
      };
    });
    await page.evaluate(() => sessionStorage.setItem('cut', 'yes'));
    await page.reload();
    return () => page.evaluate(() => sessionStorage.removeItem('cut'));
  }
  const [ann, bob] = [await signIn(browsers[0], 'Ann'), await signIn(browsers[1], 'Bob')];
  return { ann, bob, call, cutOff };
}

async function send(page, text) {
  await page.getByRole('textbox', { name: 'Message', exact: true }).fill(text);
  await page.getByRole('button', { name: 'Send', exact: true }).click();
  await page
    .locator('[data-message-id]:not([data-message-id^="-"]) .cubby-text', { hasText: text })
    .waitFor();
}

async function press(page, text, name) {
  await rowOf(page, text).hover();
  await rowOf(page, text).getByRole('button', { name, exact: true }).click();
}

test('what one person does while cut off outlives a reload, and reaches the other in order', async () => {
  const { ann, bob, call, cutOff } = await start();
  for (const text of ['one', 'two']) await send(ann, text);
  await sees(() => texts(bob)).toEqual(['one', 'two']);
  await bob.getByRole('textbox', { name: 'Message', exact: true }).fill('h');
  await ann.getByText('Bob is typing…').waitFor();
  await send(bob, 'hello');
  await sees(() => texts(ann)).toEqual(['one', 'two', 'hello']);

  const reconnect = await cutOff(ann);
  await press(ann, 'two', 'Delete');
  await rowOf(ann, 'two').getByRole('button', { name: 'Delete' }).click();
  await press(ann, 'hello', 'Like');
  await press(ann, 'hello', 'Reply');
  await send(ann, 'answr');
  await press(ann, 'answr', 'Edit');
  await ann.getByRole('textbox', { name: 'Edit message' }).fill('answer');
  await ann.keyboard.press('Enter');
  await rowOf(ann, 'answer').waitFor();
  await press(bob, 'hello', 'Like');
  await ann.reload();
  const expected = ['one', 'hello', 'answer'];
  await sees(() => texts(ann)).toEqual(expected);
  await ann.getByText('Deleting a message…').waitFor();
  expect(await ann.getByRole('img', { name: 'Sending the change…' }).count()).toBe(2);
  expect(await texts(bob)).toEqual(['one', 'two', 'hello']);

  await reconnect();
  for (const page of [bob, ann]) {
    await sees(() => texts(page)).toEqual(expected);
    await rowOf(page, 'hello').getByRole('button', { name: 'Like 2' }).waitFor();
    await rowOf(page, 'answer')
      .getByRole('button', { name: /hello$/ })
      .waitFor();
    await sees(() => page.locator('[data-delivery="pending"], .cubby-deleting').count()).toBe(0);
  }
  expect((await call('older', {})).map(({ content }) => content)).toEqual(expected);
});

test('a tap on a quote goes to its message, though buttons appear under the finger', async () => {
  const { bob, call } = await start();
  await bob.setViewportSize({ width: 375, height: 640 });
  const $author = { id: 'Bob' };
  await call('send', { key: 'a', content: 'a question that fills most of a line', $author });
  await call('send', { key: 'b', content: 'answer', $author, $replyTo: 'a' });
  await call('send', { key: 'c', content: 'more', $author });
  await rowOf(bob, 'more').waitFor();
  const [quote, like] = [/a question/, 'Like'].map((name) =>
    rowOf(bob, 'answer').getByRole('button', { name }),
  );
  const { x, width } = await like.boundingBox();
  const box = await quote.boundingBox();
  expect(x).toBeGreaterThan(box.x);
  // The buttons ignore taps for a moment, which must not pass on a slow machine.
  const devtools = await bob.context().newCDPSession(bob);
  await devtools.send('Animation.setPlaybackRate', { playbackRate: 0 });
  await bob.touchscreen.tap(x + width / 2, box.y + box.height / 2);
  await bob.locator('[data-highlighted] .cubby-text', { hasText: 'a question' }).waitFor();
  expect(await like.getAttribute('aria-pressed')).toBe('false');

  await devtools.send('Animation.setPlaybackRate', { playbackRate: 1 });
  await like.tap();
  await rowOf(bob, 'answer').getByRole('button', { name: 'Like 1', pressed: true }).waitFor();
});

test('after a long absence the gap fills as it is read, and signing out leaves nothing in any tab', async () => {
  const { ann, bob, call, cutOff } = await start();
  const post = async (numbers) => {
    for (const n of numbers)
      await call('send', { key: `k${n}`, content: `m${n}`, $author: { id: 'Cy' } });
  };
  await post(range(3, 1));
  await sees(() => texts(ann)).toEqual(['m1', 'm2', 'm3']);
  await bob.close();
  const reconnect = await cutOff(ann);
  await post(range(200, 4));
  await reconnect();
  await ann.getByRole('navigation').getByText('m203').waitFor();
  const isRead = async () => {
    const shown = await texts(ann);
    const first = Number(shown[0].slice(1));
    expect(shown).toEqual(range(shown.length, first).map((n) => `m${n}`));
    const later = ann.getByRole('button', { name: 'Show later messages' });
    if (await later.count()) await later.dispatchEvent('click');
    else await ann.getByRole('log').evaluate((log) => (log.scrollTop = 0));
    return first === 1 && shown.length > 3;
  };
  while (!(await isRead()));

  const otherTab = await browsers[0].open(ann.url());
  onTestFinished(() => otherTab.close());
  await otherTab.getByRole('navigation').getByText('m203').waitFor();
  await ann.getByRole('textbox', { name: 'Message', exact: true }).fill('a draft');
  // A draft that a closed tab has left behind.
  await ann.evaluate(() => {
    const folder = '/chat/spaces/%41nn/drafts';
    const kept = { folder, texts: [[`${folder}/team.text.old-abcdef.txt`, 'left']] };
    localStorage.setItem(
      'cubbyfs:1:"indexeddb:cubbyfs":plain:draft-texts:old',
      JSON.stringify(kept),
    );
  });
  await ann.getByRole('button', { name: 'Sign out' }).click();
  for (const tab of [ann, otherTab]) await tab.getByLabel('Your name').waitFor();
  const left = await ann.evaluate(async () => {
    const result = (request) =>
      new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
    const stores = (await result(indexedDB.open('cubbyfs'))).transaction(['entries', 'blocks']);
    const [entries, blocks] = await Promise.all(
      ['entries', 'blocks'].map((name) => result(stores.objectStore(name).getAllKeys())),
    );
    return [entries.filter((key) => key.includes('%41nn')), blocks, Object.keys(localStorage)];
  });
  expect(left).toEqual([[], [], []]);
});
