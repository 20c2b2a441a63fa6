import { expect, onTestFinished, test } from 'vitest';
import { bundle, launch, serve } from '../support/chromium.js';

const source = `
  import { useChat } from 'cubbyfs';
  import { ChatView } from 'cubbyfs/ui';
  import 'cubbyfs/ui/styles.css';
  import { createRoot } from 'react-dom/client';
  const deliver = ({ message }) => fetch('/post', { method: 'POST', body: JSON.stringify(message) }).then((answer) => answer.json());
  const App = () => <ChatView chat={useChat({ order: 'time', me: { id: 'me' }, convId: 'c', deliver })} />;
  createRoot(document.getElementById('root')).render(<App />);`;

test('messages that are sent offline outlive a reload, and two tabs deliver each once and in order', async () => {
  const received = [];
  const files = await bundle({ source });
  const server = await serve({
    ...files,
    async '/post'(request, response) {
      received.push(JSON.parse(Buffer.concat(await request.toArray())).content);
      response.end(JSON.stringify({ ts: Date.now() }));
    },
  });
  const browser = await launch();
  onTestFinished(() => (server.close(), browser.close()));
  // An app's own files come from its service worker while it is offline. Here a route stands in for one.
  await browser.context.route(/\/(app\.(js|css))?$/, async (route) => {
    const { pathname } = new URL(route.request().url());
    const contentType = { '/': 'text/html', '/app.js': 'text/javascript', '/app.css': 'text/css' }[
      pathname
    ];
    await route.fulfill({ contentType, body: await (await fetch(server.url + pathname)).text() });
  });
  const page = await browser.open(server.url);
  await browser.context.setOffline(true);
  const texts = ['one', 'two', 'three', 'four'];
  for (const text of texts) {
    await page.getByRole('textbox', { name: 'Message' }).fill(text);
    await page.keyboard.press('Enter');
    await page.getByRole('navigation').getByText(`You: ${text}`).waitFor();
  }
  await page.reload();
  const tabs = [page, await browser.open(server.url)];
  for (const tab of tabs)
    await expect.poll(() => tab.getByRole('img', { name: 'Sending…' }).count()).toBe(4);
  expect(received).toEqual([]);
  await browser.context.setOffline(false);
  for (const tab of tabs)
    await expect
      .poll(() => tab.getByRole('img', { name: 'Sent', exact: true }).count(), { timeout: 60_000 })
      .toBe(4);
  expect(received).toEqual(texts);
});
