// Sets up sync in the demo through its interface alone, as a user does.
import axe from 'axe-core';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { bundle, launch, serve } from '../support/chromium.js';
import { CLIENT_ID, setUpDropboxHosts } from '../support/dropbox.js';
import { listen, setUpS3 } from '../support/s3.js';
import { setUpWebdav } from '../support/webdav.js';

const PHONE = { viewport: { width: 375, height: 667 }, hasTouch: true, isMobile: true };
const PASSPHRASE = 'correct horse';
const SLOW = { timeout: 60_000, interval: 200 };

const dropbox = setUpDropboxHosts();
const dav = setUpWebdav('rclone');
let server;
beforeAll(async () => {
  const define = {
    'process.env.NODE_ENV': '"development"',
    'import.meta.env': JSON.stringify({ VITE_DROPBOX_CLIENT_ID: CLIENT_ID }),
  };
  server = await serve(await bundle({ file: 'demo/main.tsx', define }));
});
afterAll(() => server.close());

async function device(options) {
  const browser = await launch({ ...dropbox.launchOptions, ...options });
  onTestFinished(() => browser.close());
  const self = {
    browser,
    page: await browser.open(`${server.url}/#sync`),
    go: (hash) => self.page.goto(`${server.url}/#${hash}`),
    async restart(hash) {
      await browser.restart();
      self.page = await browser.open(`${server.url}/#${hash}`);
    },
  };
  return self;
}

const press = (page, name) => page.getByRole('button', { name, exact: true }).click();
const type = (page, label, text) => page.getByLabel(label, { exact: true }).fill(text);
const textOf = (page) => page.locator('#root').innerText();
const shows = (page, text) => expect.poll(() => textOf(page), SLOW).toContain(text);
const bar = (page) => page.getByRole('contentinfo');
const barShows = (page, text) => bar(page).getByText(text).waitFor(SLOW);
const noteOf = (page) => page.getByRole('textbox', { name: 'Text of tea.md' });
/** A window that gets the focus looks for news at once, which spares waiting for the interval. */
const afterFocus = (page, read) =>
  expect.poll(() => page.evaluate(() => dispatchEvent(new Event('focus'))).then(read), SLOW);

async function checkLook(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => window.axe.run('main'));
  expect(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([]);
  const overflow = (main) => main.scrollWidth - main.clientWidth;
  expect(await page.locator('.demo-sync').evaluate(overflow)).toBe(0);
}

async function send(page, text) {
  await page.getByRole('textbox', { name: 'Message', exact: true }).fill(text);
  await press(page, 'Send');
  await page.locator('[data-message-id]:not([data-message-id^="-"])', { hasText: text }).waitFor();
}

async function signInToWebdav(page, { url, credentials }) {
  await page.getByRole('radio', { name: 'WebDAV' }).check();
  await type(page, 'Address', url);
  await type(page, 'User name (optional)', credentials.username);
  await type(page, 'Password (optional)', credentials.password);
  await press(page, 'Sign in');
}

async function signInToDropbox(page, answer = 'Allow') {
  await press(page, 'Sign in to Dropbox');
  await page.getByRole('link', { name: answer }).click();
  await page.waitForURL(`${server.url}/#sync`);
}

/** Sets up a laptop and a phone, and has them sync through restarts. */
async function twoDevices(name, signIn) {
  const [laptop, phone] = [await device(), await device(PHONE)];
  await signIn(laptop.page);
  for (const label of ['Passphrase', 'Repeat the passphrase']) await type(laptop.page, label, 'a');
  await press(laptop.page, 'Start syncing');
  await shows(laptop.page, 'Use at least 8 characters.');
  await type(laptop.page, 'Passphrase', PASSPHRASE);
  await type(laptop.page, 'Repeat the passphrase', 'correct hoarse');
  await press(laptop.page, 'Start syncing');
  await shows(laptop.page, 'The two passphrases differ.');
  await checkLook(laptop.page);
  await type(laptop.page, 'Repeat the passphrase', PASSPHRASE);
  await press(laptop.page, 'Start syncing');
  await barShows(laptop.page, `${name}: Synced`);
  await laptop.page.getByLabel('Theme').selectOption('Dark');
  await laptop.go('chat');
  await send(laptop.page, 'Hello from the laptop');
  await laptop.go('notes');
  await press(laptop.page, 'New file');
  await laptop.page.keyboard.type('tea.md\n');
  await noteOf(laptop.page).fill('Green tea');

  await checkLook(phone.page);
  await signIn(phone.page);
  await type(phone.page, 'Passphrase', 'wrong');
  expect(await phone.page.getByLabel('Repeat the passphrase').count()).toBe(0);
  await press(phone.page, 'Start syncing');
  await shows(phone.page, 'That is not the passphrase.');
  await checkLook(phone.page);
  await type(phone.page, 'Passphrase', PASSPHRASE);
  await press(phone.page, 'Start syncing');
  await barShows(phone.page, `${name}: Synced`);
  await afterFocus(phone.page, () => phone.page.getByLabel('Theme').inputValue()).toBe('dark');
  await checkLook(phone.page);
  await phone.go('notes/tea.md');
  await afterFocus(phone.page, () => noteOf(phone.page).allInnerTexts()).toHaveLength(1);
  const noteOn = ({ page }) => afterFocus(page, () => noteOf(page).inputValue());
  await noteOn(phone).toBe('Green tea');

  dropbox.expireTokens();
  await laptop.restart('chat');
  await phone.restart('chat');
  await barShows(phone.page, `${name}: Synced`);
  await afterFocus(phone.page, () => phone.page.locator('#root').textContent()).toContain(
    'Hello from the laptop',
  );
  await send(phone.page, 'Hello from the phone');
  await afterFocus(laptop.page, () => textOf(laptop.page)).toContain('Hello from the phone');
  await phone.go('notes/tea.md');
  await noteOf(phone.page).fill('Black tea');
  await laptop.go('notes/tea.md');
  await noteOn(laptop).toBe('Black tea');
  await laptop.page.getByRole('treeitem', { name: 'tea.md' }).press('F2');
  await laptop.page.keyboard.press('ControlOrMeta+a');
  await laptop.page.keyboard.type('drinks.md\n');
  const renamed = phone.page.getByRole('textbox', { name: 'Text of drinks.md' });
  await afterFocus(phone.page, () => renamed.count()).toBe(1);
  expect(await renamed.inputValue()).toBe('Black tea');
  await phone.go('sync');
  await phone.page.getByLabel('Text size').selectOption('Large');
  const look = ({ style, dataset }) => [style.fontSize, dataset.theme];
  const lookOfLaptop = () => laptop.page.locator('html').evaluate(look);
  await afterFocus(laptop.page, lookOfLaptop).toEqual(['112.5%', 'dark']);
  // Browsers log each answer that is not a 200, such as that for a missing file.
  for (const { browser } of [laptop, phone])
    expect(browser.errors.filter((line) => !line.startsWith('Failed to load'))).toEqual([]);
  return { laptop, phone };
}

const expectNothingReadable = (contents) => {
  expect(contents.length).toBeGreaterThan(3);
  expect(Buffer.concat(contents).toString()).not.toMatch(/horse|pässword|Hello from|tea\.md/);
};

test('a laptop and a phone are set up on rclone, and go on syncing through restarts', async () => {
  const share = dav.corsOptions();
  await twoDevices('WebDAV', (page) => signInToWebdav(page, share));
  const files = readdirSync(dav.folder, { recursive: true, withFileTypes: true }).filter(
    (entry) => entry.isFile() && !entry.parentPath.includes('uploads'),
  );
  expectNothingReadable(files.map((file) => readFileSync(join(file.parentPath, file.name))));
}, 240_000);

test('the same on Dropbox, where a revoked login asks again, and a second tab disconnects', async () => {
  const { laptop, phone } = await twoDevices('Dropbox', signInToDropbox);
  expectNothingReadable(
    [...dropbox.account.items.values()].flatMap(({ content }) => content ?? []),
  );

  dropbox.revokeLogins();
  const { page } = phone;
  await afterFocus(page, () => bar(page).innerText()).toContain('Sign in again');
  await shows(page, 'Your Dropbox login has expired, or was revoked.');
  await checkLook(page);
  await signInToDropbox(page);
  await barShows(page, 'Dropbox: Synced');
  await afterFocus(laptop.page, () => bar(laptop.page).innerText()).toContain('Sign in again');

  const second = await phone.browser.open(`${server.url}/#sync`);
  await barShows(second, 'Dropbox: Synced');
  expect(dropbox.logins()).toHaveLength(1);
  await second.getByRole('button', { name: 'Disconnect' }).dblclick();
  await shows(second, 'Stop syncing this device?');
  await press(second, 'Disconnect');
  await bar(page).waitFor({ state: 'detached' });
  await expect.poll(() => [dropbox.logins(), dropbox.listeners()]).toEqual([[], 0]);
  await phone.restart('sync');
  await shows(phone.page, 'Sign in to Dropbox');
}, 240_000);

test('each way that set-up can fail is told in a user’s words', async () => {
  const { page } = await device(PHONE);
  await signInToDropbox(page, 'Cancel');
  await shows(page, 'You did not let this app use your Dropbox');
  const closed = await listen();
  await closed.close();
  const share = dav.corsOptions();
  for (const [change, sentence] of [
    [{ url: '' }, '“Address” must be filled in.'],
    [{ url: 'cloud/dav' }, '“Address” must be a whole web address'],
    [{ url: `http://127.0.0.1:${closed.port}` }, 'does not answer. Check the address'],
    [{ credentials: { username: 'tester', password: 'x' } }, 'does not accept this user name'],
    [dav.options(), `must allow ${server.url} in its CORS settings.`],
  ]) {
    await signInToWebdav(page, { ...share, ...change });
    await shows(page, sentence);
  }
  await checkLook(page);
  expect(await bar(page).count()).toBe(0);
});

describe('with a bucket', () => {
  const s3 = setUpS3();

  test('a wrong key is named, and the right one is remembered', async () => {
    const { endpoint, bucket, prefix, credentials } = s3.options();
    const { page } = await device();
    await page.getByRole('radio', { name: 'S3' }).check();
    await type(page, 'Endpoint', ` ${endpoint} `);
    await type(page, 'Bucket', bucket);
    await type(page, 'Folder (optional)', prefix);
    await type(page, 'Access key', credentials.accessKeyId);
    await type(page, 'Secret key', 'wrong');
    await press(page, 'Sign in');
    await shows(page, 'The server does not accept these keys.');
    await type(page, 'Secret key', credentials.secretAccessKey);
    await press(page, 'Sign in');
    await page.getByLabel('Encrypt with a passphrase').uncheck();
    await press(page, 'Start syncing');
    await barShows(page, 'S3: Synced');
    await page.reload();
    await barShows(page, 'S3: Synced');
  });
});

test('untouched samples stay out of a first sync', async () => {
  const { page, go } = await device();
  await go('assistant');
  await shows(page, 'trip.md');
  await go('sync');
  await signInToWebdav(page, dav.corsOptions());
  await page.getByLabel('Encrypt with a passphrase').uncheck();
  await press(page, 'Start syncing');
  await shows(page, 'Not encrypted');
  await go('notes');
  await shows(page, 'No files yet.');
});

test('the side-by-side devices sync a note, and show its conflict after being offline', async () => {
  const { page } = await device();
  await press(page, 'Try two devices');
  const [laptop, phone] = ['Laptop', 'Phone'].map((name) => page.getByRole('region', { name }));
  const [first, second] = [laptop, phone].map((each) => each.getByLabel('Note', { exact: true }));
  await first.fill('Tea');
  await expect.poll(() => second.inputValue(), SLOW).toBe('Tea');
  await phone.getByRole('switch').check();
  await phone.getByText('The remote cannot be reached.').waitFor();
  await first.fill('Green tea');
  await second.fill('Black tea');
  await phone.getByText('Waiting: 1').waitFor();
  await phone.getByRole('switch').uncheck();
  await phone.getByText('Conflicts: 1').click();
  expect(await phone.locator('.cubby-diff').innerText()).toMatch(/Green[^]*Black|Black[^]*Green/);
  expect(await phone.innerText()).not.toContain('cannot be reached');
  const lost = (await phone.locator('.cubby-diff ins').textContent()).replace('Other ', '');
  await phone.getByRole('button', { name: 'Use the other copy' }).dblclick();
  for (const note of [first, second]) await expect.poll(() => note.inputValue(), SLOW).toBe(lost);
  expect(await page.getByRole('alert').count()).toBe(0);
});
