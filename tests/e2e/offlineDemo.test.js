import { createServer } from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import { launch } from '../support/chromium.js';

test('the demo downloads a video, then plays and seeks it with the server stopped', async () => {
  const vite = await createServer({
    configFile: 'vite.config.ts',
    // Another test file may be serving the demo, and two servers must not write one cache.
    cacheDir: '../.cache/demo-offline',
    logLevel: 'error',
    server: { open: false, host: '127.0.0.1', port: 0 },
  });
  const browser = await launch();
  onTestFinished(() => Promise.all([browser.close(), vite.close()]));
  await vite.listen();
  const tab = await browser.open(`${vite.resolvedUrls.local[0]}#offline`);
  const click = (name) => tab.getByRole('button', { name }).click();

  await click('Download the video');
  await tab.waitForFunction(() => document.querySelector('progress')?.position > 0.2);
  await click('Pause');
  await tab.getByText(/Stopped at/).waitFor();
  await tab.reload();
  await tab.getByText(/Stopped at [1-9]/).waitFor();
  await click('Resume');
  await tab.getByText('A service worker reads it').waitFor();

  await vite.close();
  const shownAt = await tab.locator('video').evaluate(async (video) => {
    video.muted = true;
    // What was loaded while the server ran must not count.
    video.load();
    await video.play();
    video.currentTime = 25;
    await new Promise((resolve) => (video.onseeked = resolve));
    return new Promise((resolve) =>
      video.requestVideoFrameCallback((_, { mediaTime }) => resolve(mediaTime)),
    );
  });
  expect(shownAt).toBeGreaterThan(24.5);

  await click('Remove the video');
  await click('Download the video');
  await tab.getByText('The video could not be fetched.').waitFor();
  expect(await tab.getByText(/Stopped at/).textContent()).toBe('Stopped at 0 kB');
});
