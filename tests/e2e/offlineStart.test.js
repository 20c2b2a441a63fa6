// The built demo, as an installed app: with no network, and while a new build is deployed.
import { lookup } from 'mrmime';
import { execFile } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { launch, serve } from '../support/chromium.js';
import { pdfOf } from '../support/documents.js';

const folder = mkdtempSync(join(tmpdir(), 'cubbyfs-builds-'));
const BUILDS = ['old', 'new'];

// Each build has its own folder of chunks, so that the two share none.
beforeAll(async () => {
  for (const name of BUILDS) {
    const options = ['--outDir', join(folder, name), '--assetsDir', name];
    await promisify(execFile)('node', ['node_modules/vite/bin/vite.js', 'build', ...options], {
      env: { ...process.env, NODE_ENV: 'production' },
    });
  }
}, 240_000);
afterAll(() => rmSync(folder, { recursive: true }));

/** Opens the old build, and waits until its worker controls the page. `site.build` is what is deployed. */
async function install(options) {
  const site = { build: 'old' };
  const send = (path) => (_request, response) => {
    const file = join(folder, site.build, path);
    if (!statSync(file, { throwIfNoEntry: false })?.isFile()) return response.writeHead(404).end();
    const headers = { 'content-type': lookup(file) ?? 'text/plain', 'cache-control': 'no-cache' };
    response.writeHead(200, headers).end(readFileSync(file));
  };
  const paths = BUILDS.flatMap((name) => readdirSync(join(folder, name), { recursive: true }));
  const server = await serve({
    '/': send('index.html'),
    ...Object.fromEntries(paths.map((path) => [`/${path.replaceAll('\\', '/')}`, send(path)])),
  });
  const browser = await launch(options);
  onTestFinished(() => (server.close(), browser.close()));
  const page = await browser.open(server.url);
  await page.waitForFunction(() => navigator.serviceWorker.controller);
  return { site, server, browser, page };
}

/** Needs the chunks of Markdown, formulas, diagrams, the PDF reader and search. */
async function expectWorkingChat(page) {
  const buffer = Buffer.from(pdfOf(['The lighthouse opens in May']));
  const pdf = { name: 'guide.pdf', mimeType: 'application/pdf', buffer };
  await page.getByRole('textbox', { name: 'Message' }).fill('Some Markdown and a diagram');
  await page.locator('.cubby-composer input[type="file"]').setInputFiles(pdf);
  await page.getByRole('button', { name: 'Remove guide.pdf' }).waitFor();
  await page.getByRole('button', { name: 'Send' }).click();
  await page.getByRole('log').getByText('The lighthouse opens in May').waitFor();
  await page.getByRole('log').getByRole('cell', { name: 'Ridge' }).waitFor();
  await page.locator('[role="log"] math').waitFor();
  await page.getByRole('img', { name: 'Diagram' }).waitFor();
  await page.getByRole('searchbox', { name: 'Search' }).fill('lighthouse');
  await expect.poll(() => page.locator('.cubby-search').innerText()).toContain('guide.pdf');
}

const buildOf = (page) =>
  page.evaluate(() => document.querySelector('[type="module"]').getAttribute('src').split('/')[1]);

test('it can be installed, and with no network it opens, draws Markdown, reads a PDF and searches', async () => {
  const { server, browser, page } = await install();
  const session = await browser.context.newCDPSession(page);
  expect(await session.send('Page.getInstallabilityErrors')).toEqual({ installabilityErrors: [] });
  const sizeOfChime = (tab) =>
    tab.evaluate(() => fetch('media/chime.wav').then(async (got) => (await got.blob()).size));
  const size = await sizeOfChime(page);
  // The file cache stores it in the background, and only what it has stored comes with an ETag.
  await expect
    .poll(() => page.evaluate(async () => (await fetch('media/chime.wav')).headers.has('etag')))
    .toBe(true);

  server.close();
  await browser.restart();
  await browser.context.setOffline(true);
  const offline = await browser.open(`${server.url}/?from=homescreen`);
  await expectWorkingChat(offline);
  expect(await sizeOfChime(offline)).toBe(size);
  expect(browser.errors).toEqual([]);
});

test("it follows the browser's language, with no network too, and fits a phone", async () => {
  const { server, page } = await install({
    locale: 'de-AT',
    viewport: { width: 340, height: 640 },
  });
  server.close();
  await page.reload();
  await page.getByRole('button', { name: 'Zeig mir etwas Markdown' }).waitFor();
  await page.getByRole('textbox', { name: 'Nachricht' }).waitFor();
  expect(await page.locator('html').getAttribute('lang')).toBe('de-AT');

  await page.goto(`${server.url}/#files`);
  const path = await page.getByRole('navigation', { name: 'Speicherort' }).boundingBox();
  expect(path.width).toBeGreaterThanOrEqual(80);

  await page.goto(`${server.url}/#backup`);
  const zip = { name: 'a.zip', mimeType: 'application/zip', buffer: Buffer.from('Not a zip') };
  await page.getByLabel('Zip zum Importieren').setInputFiles(zip);
  expect(await page.getByRole('alert').textContent()).toMatch(/^Das ist kein Zip/);
});

test('an open tab still loads its chunks after an update, which starts once every tab is closed', async () => {
  const { site, server, browser, page } = await install();
  site.build = 'new';
  await page.evaluate(async () => void (await (await navigator.serviceWorker.ready).update()));
  const isWaiting = async () => !!(await navigator.serviceWorker.ready).waiting;
  await expect.poll(() => page.evaluate(isWaiting), { timeout: 60_000 }).toBe(true);
  const second = await browser.open(server.url);
  expect(await buildOf(second)).toBe('old');
  await second.close();

  await expectWorkingChat(page);
  expect(browser.errors).toEqual([]);

  await page.close();
  const reopened = async () => {
    const tab = await browser.open(server.url);
    return buildOf(tab).finally(() => tab.close());
  };
  await expect.poll(reopened, { interval: 500, timeout: 60_000 }).toBe('new');
});
