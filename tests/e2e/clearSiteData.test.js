import { expect, onTestFinished, test } from 'vitest';
import { bundle, launch, serve } from '../support/chromium.js';

const source = `
  import { useChat, useDirectory, useFile, useIndexedDbFs } from 'cubbyfs';
  import { createRoot } from 'react-dom/client';
  import { useIndexedDbFs as usePasted } from './standalone/useIndexedDbFs.ts';
  function App() {
    const { fs } = useIndexedDbFs();
    const [directory, file, chat] = [useDirectory(fs, '/'), useFile(fs, 'a'), useChat({ fs })];
    Object.assign(window, { fs, chat, pasted: usePasted({ name: 'pasted' }).fs });
    window.shown = {
      errors: [directory.errorCode, file.errorCode, chat.errorCode].filter(Boolean),
      hasFile: directory.entries.some(({ name }) => name === 'a'),
      content: file.content,
      messages: chat.messages.length,
    };
  }
  createRoot(document.getElementById('root')).render(<App />);`;

test('after Clear-Site-Data, mounted hooks show the empty store and work on', async () => {
  const server = await serve({
    ...(await bundle({ source })),
    '/clear': (_, response) => response.writeHead(200, { 'clear-site-data': '"storage"' }).end(),
  });
  const browser = await launch();
  onTestFinished(() => (server.close(), browser.close()));
  const tab = await browser.open(server.url);
  const shown = () => tab.evaluate(() => window.shown);
  await tab.waitForFunction(() => window.chat?.status === 'ready');
  for (let round = 0; round < 3; round++) {
    await tab.evaluate(() => Promise.all([window.fs.writeFile('a', 'x'), window.chat.send('hi')]));
    await expect.poll(shown).toEqual({ errors: [], hasFile: true, content: 'x', messages: 1 });
    const pastedSaw = await tab.evaluate(async () => {
      await window.pasted.writeFile('a', 'x');
      const heard = new Promise((resolve) => {
        const stop = window.pasted.watch('/', ({ type }) => {
          if (type === 'remove') resolve((stop(), window.pasted.readdir('/')));
        });
        setTimeout(resolve, 10_000, 'nothing');
      });
      await fetch('/clear');
      return heard;
    });
    await expect.poll(shown).toEqual({ errors: [], hasFile: false, content: null, messages: 0 });
    expect(pastedSaw).toEqual([]);
  }
});
