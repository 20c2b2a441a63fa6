import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { launch } from '../support/chromium.js';
import { firstBlock } from '../support/firstBlock.js';
import { run, startServer } from '../support/processes.js';
import { gitUrl, installApps, snapshot, tarball } from './installing.js';

const scratch = mkdtempSync(join(tmpdir(), 'cubbyfs-package-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

async function openBrowser() {
  const browser = await launch();
  onTestFinished(() => browser.close());
  browser.context.setDefaultTimeout(90_000);
  // The README's example calls Ollama. The browser answers in its place, so no request goes out.
  await browser.context.route('http://localhost:11434/**', (route) => {
    const { content } = route.request().postDataJSON().messages.at(-1);
    const choice = { index: 0, delta: { content: `You said: ${content}` }, finish_reason: 'stop' };
    const chunk = { object: 'chat.completion.chunk', choices: [choice] };
    return route.fulfill({
      headers: { 'access-control-allow-origin': '*', 'content-type': 'text/event-stream' },
      body: `data: ${JSON.stringify(chunk)}\n\ndata: [DONE]\n\n`,
    });
  });
  return browser;
}

/** Sends a message, reloads, and finds it there, with no console error, and on `react` if given. */
async function expectWorkingChat(browser, url, react) {
  const page = await browser.open(url);
  if (react) {
    const version = await page.locator('body[data-react]').getAttribute('data-react');
    expect(parseInt(version)).toBe(react);
  }
  await page.getByText('No messages yet.').waitFor();
  await page.getByRole('textbox', { name: 'Message' }).fill('hello');
  await page.keyboard.press('Enter');
  await page.locator('[data-message-id="2"]:not([data-status])').waitFor();
  await page.reload();
  await page.locator('[data-message-id="2"]').waitFor();
  const texts = page.locator('[data-message-id] .cubby-bubble');
  await expect.poll(() => texts.allTextContents()).toEqual(['hello', 'You said: hello']);
  const layout = page.locator('.cubby-chat-grid');
  expect(await layout.evaluate((element) => getComputedStyle(element).display)).toBe('grid');
  expect(browser.errors).toEqual([]);
  await page.close();
}

describe("the app that the README's install lines make", { timeout: 300_000 }, () => {
  const folder = join(scratch, 'readme');
  const app = join(folder, 'my-app');
  const useExampleOf = (page) => writeFileSync(join(app, 'src/App.tsx'), firstBlock(page, 'tsx'));

  beforeAll(async () => {
    await run(await snapshot(folder), 'sh', '-ec', firstBlock('README.md', 'sh'));
  }, 900_000);

  test("runs the README's example", async () => {
    useExampleOf('README.md');
    const url = await startServer(app, 'npm', 'run', 'dev', '--', '--host', '127.0.0.1');
    await expectWorkingChat(await openBrowser(), url);
  });

  test.each(readdirSync('docs/guides'))('builds the guide %s', async (guide) => {
    useExampleOf(`docs/guides/${guide}`);
    expect(await run(app, 'npm', 'run', 'build')).toContain('built in');
  });

  test('opens offline, once it has the worker of the offline guide', async () => {
    const guide = 'docs/guides/offline.md';
    useExampleOf(guide);
    writeFileSync(join(app, 'vite.config.ts'), firstBlock(guide, 'ts'));
    writeFileSync(join(app, 'src/sw.js'), firstBlock(guide, 'js'));
    await run(app, 'sh', '-ec', `${firstBlock(guide, 'sh')}npm run build`);
    const browser = await openBrowser();
    const url = await startServer(app, 'npm', 'run', 'preview', '--', '--host', '127.0.0.1');
    const page = await browser.open(url);
    await page.waitForFunction(() => navigator.serviceWorker.controller);
    await browser.context.setOffline(true);
    const response = await page.reload();
    expect(response.fromServiceWorker()).toBe(true);
    await page.getByText('No messages yet.').waitFor();
  });
});

// The App Router runs Next's own copy of React, whichever is installed. Next 14 is the last whose
// copy is React 18.
describe.each([
  { from: 'a tarball', makeSource: tarball, react: 18, next: 14 },
  { from: 'a git URL', makeSource: gitUrl, react: 19, next: 16 },
])('from $from, on React $react', { timeout: 300_000 }, ({ makeSource, react, next }) => {
  const folder = join(scratch, `react-${react}`);
  const [viteApp, nextApp] = [join(folder, 'vite'), join(folder, 'next')];
  const vite = ['node', '../node_modules/vite/bin/vite.js'];
  const nextJs = [
    'node',
    '--require',
    join(folder, 'loopbackOnly.cjs'),
    '../node_modules/next/dist/bin/next',
  ];

  beforeAll(async () => {
    await installApps(folder, { source: await makeSource(scratch), react, next });
  }, 600_000);

  test('every entry point loads in Node, and the components render on a server', async () => {
    const printed = await run(folder, 'node', '--no-warnings', 'server.js');
    expect(JSON.parse(printed)).toEqual({ react, id: 1, hasLog: true });
  });

  test("the README's example passes a strict type check", async () => {
    const tsc = resolve('node_modules/typescript/bin/tsc');
    const flags = ['--noEmit', '--strict', '--module', 'nodenext', '--jsx', 'react-jsx'];
    expect(await run(viteApp, 'node', tsc, ...flags, 'main.tsx', 'css.d.ts')).toBe('');
  });

  test("it runs in Vite's dev server", async () => {
    const url = await startServer(viteApp, ...vite, '--host', '127.0.0.1');
    await expectWorkingChat(await openBrowser(), url, react);
  });

  test('it runs as Vite builds it', async () => {
    await run(viteApp, ...vite, 'build');
    const url = await startServer(viteApp, ...vite, 'preview', '--host', '127.0.0.1');
    await expectWorkingChat(await openBrowser(), url, react);
  });

  test(`it hydrates with no warning in Next ${next}'s dev server, where a mismatch gives one`, async () => {
    const url = await startServer(nextApp, ...nextJs, 'dev', '--hostname', '127.0.0.1');
    const browser = await openBrowser();
    await expectWorkingChat(browser, url, react);
    await browser.open(`${url}/mismatch`);
    await expect
      .poll(() => browser.errors.join(), { timeout: 60_000 })
      .toMatch(/did(n't| not) match/);
  });

  test(`it runs as Next ${next} builds it`, async () => {
    await run(nextApp, ...nextJs, 'build');
    const url = await startServer(nextApp, ...nextJs, 'start', '--hostname', '127.0.0.1');
    await expectWorkingChat(await openBrowser(), url, react);
  });
});
