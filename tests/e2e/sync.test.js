import { describe, expect, onTestFinished, test } from 'vitest';
import { setUpApp } from '../support/app.js';
import { launch, serve } from '../support/chromium.js';
import { setUpS3 } from '../support/s3.js';
import { setUpWebdav, WEBDAV_SERVERS } from '../support/webdav.js';

const app = setUpApp({ file: 'tests/support/syncApp.jsx' });

async function open(browser, ...how) {
  const tab = await browser.open(app.url);
  await tab.evaluate((given) => window.connect(given), how);
  await tab.waitForFunction(() => window.sync?.getState().lastSyncedAt, null, { timeout: 60_000 });
  return tab;
}

const shows = (tab, text) => tab.getByText(text).first().waitFor({ state: 'attached' });
const add = (tab, content) =>
  tab.evaluate((message) => window.chat.addMessage({ convId: 'c', message }), { content });
const edit = (tab, content) =>
  tab.evaluate((patch) => window.chat.updateMessage({ convId: 'c', id: 1, patch }), { content });
const texts = (tab) =>
  tab.evaluate(async () =>
    (await window.chat.loadHistory({ convId: 'c' })).map(({ content }) => content),
  );

async function twoProfiles(...how) {
  const other = await launch();
  onTestFinished(() => other.close());
  const a = await open(app.browser, ...how);
  const b = await open(other, ...how);
  await add(a, 'hello <b>there</b>');
  await a.evaluate(() => window.fs.writeFile('/films/é #1.bin', new Uint8Array(5 << 20).fill(7)));
  await shows(b, 'hello <b>there</b>');
  const lastByte = () =>
    window.fs.readFile('/films/é #1.bin').then(
      (bytes) => [bytes.length, bytes.at(-1)],
      () => null,
    );
  await expect.poll(() => b.evaluate(lastByte)).toEqual([5 << 20, 7]);

  await b.evaluate(() => window.sync.stop());
  await edit(a, 'by a');
  await a.evaluate(() => window.sync.run());
  await edit(b, 'by b');
  await b.evaluate(() => window.sync.start());
  await shows(b, 'Conflicts: 1');
  await a.getByText('Conflicts: 1').click();
  const [{ lost }] = await a.evaluate(() => window.sync.conflicts());
  await a.getByRole('button', { name: 'Restore' }).click();
  await expect.poll(() => texts(b)).toEqual([lost]);
  await b.getByText('Conflicts: 1').waitFor({ state: 'detached' });

  await b.evaluate(async () => {
    await window.chat.deleteConversation('c');
    await window.fs.rm('/films', { recursive: true });
    await window.sync.run({ compact: true });
  });
  await expect.poll(() => texts(a)).toEqual([]);
  await expect.poll(() => a.evaluate(() => window.fs.exists('/films'))).toBe(false);
}

describe('two profiles sync through', () => {
  describe('SeaweedFS', () => {
    const s3 = setUpS3();
    test('with a passphrase', () => twoProfiles('s3', s3.options(), { passphrase: 'secret' }));
  });
  describe.each(WEBDAV_SERVERS)('%s', (name) => {
    const dav = setUpWebdav(name);
    const isVault = name === WEBDAV_SERVERS[0];
    test(`over WebDAV${isVault ? ', from a vault on each' : ''}`, () =>
      twoProfiles('webdav', dav.corsOptions(), { isVault }));
  });
});

test('one tab works, both see the state, and the other takes over when it closes', async () => {
  const how = ['indexedDb', { name: 'remote' }, { intervalMs: 3_600_000 }];
  const first = await open(app.browser, ...how);
  const second = await open(app.browser, ...how);
  const syncedAt = () => second.evaluate(() => window.sync.getState().lastSyncedAt);
  // The second tab has run one round of its own, to see that it can open the same remote.
  const waitingTabs = async () =>
    (await navigator.locks.query()).pending.filter(({ name }) => name.includes('sync-leader'))
      .length;
  await expect.poll(() => second.evaluate(waitingTabs)).toBe(1);
  await second.evaluate(() => (window.listings = 0));
  const before = await syncedAt();
  await add(second, 'one');
  await expect.poll(syncedAt).toBeGreaterThan(before);
  expect(await second.evaluate(() => window.listings)).toBe(0);
  await first.close();
  await expect.poll(() => second.evaluate(() => window.listings)).toBeGreaterThan(0);
  expect(app.browser.errors).toEqual([]);
});

test('a second tab with a wrong passphrase is refused, and one with another remote syncs with that', async () => {
  const options = { passphrase: 'right', intervalMs: 3_600_000 };
  const first = await open(app.browser, 'indexedDb', { name: 'remote' }, options);
  await add(first, 'one');
  const wrong = await app.browser.open(app.url);
  await wrong.evaluate(
    (how) => window.connect(how),
    ['indexedDb', { name: 'remote' }, { ...options, passphrase: 'wrong' }],
  );
  await shows(wrong, 'That is not the passphrase');
  await first.evaluate(() => window.sync.run());
  expect(await wrong.evaluate(() => window.sync.getState().status)).not.toBe('idle');

  const other = await open(app.browser, 'indexedDb', { name: 'other' }, { intervalMs: 3_600_000 });
  const packs = () =>
    other.evaluate(
      async () =>
        (await window.remote.readdir('/packs').catch(() => [])).filter(({ name }) =>
          name.endsWith('.pack'),
        ).length,
    );
  await expect.poll(packs).toBe(1);
  await add(first, 'two');
  await expect.poll(packs).toBe(2);
});

test('a WebDAV server that sends no CORS headers is named, with what to check', async () => {
  const server = await serve({ '/dav/': 'no CORS' });
  onTestFinished(() => server.close());
  const tab = await app.open();
  await tab.evaluate((url) => window.connect(['webdav', { url }]), `${server.url}/dav/`);
  const error = () => tab.evaluate(() => window.sync?.getState().error ?? '');
  await expect.poll(error, { timeout: 60_000 }).toContain('CORS');
});
