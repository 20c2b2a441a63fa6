// The demo's Assistant page, its guide and an MCP server, in Chromium.
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js';
import { createServer as createEverything } from '@modelcontextprotocol/server-everything/dist/server/index.js';
import axe from 'axe-core';
import { transform } from 'esbuild';
import { randomUUID } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, onTestFinished, test } from 'vitest';
import { bundle, launch, serve } from '../support/chromium.js';
import { firstBlock } from '../support/firstBlock.js';
import { ALLOW_WRITES, pick, temporaryFolder } from '../support/folder.js';
import { giving, saying, startModel } from '../support/modelServer.js';

let browser;
beforeEach(
  async () =>
    void (browser = await launch({ ...ALLOW_WRITES, viewport: { width: 1280, height: 640 } })),
);
afterEach(async () => {
  await browser.close();
  expect(browser.errors).toEqual([]);
});

const button = (page, name) => page.getByRole('button', { name, exact: true });
const press = (page, name) => button(page.locator('.cubby-chat'), name).click();
const shows = (page, text) => page.locator('.cubby-log').getByText(text).first().waitFor();
const calling = (name, input) => ({ blocks: [{ id: randomUUID(), name, input }] });
const LISTING = { '/v1/models': giving({ data: [{ id: 'llama3.2', context_length: 100_000 }] }) };
const RENDER = `import { createRoot } from 'react-dom/client';
  document.body.style.margin = 0;
  createRoot(document.getElementById('root')).render(<App />);`;

async function send(page, text) {
  await page.getByRole('textbox', { name: 'Message', exact: true }).fill(text);
  await page.keyboard.press('Enter');
}

async function withModel(source, routes) {
  const model = await startModel({ ...(await bundle({ source })), ...LISTING, ...routes });
  onTestFinished(() => model.close());
  const answers = [];
  model.answer = () => answers.shift() ?? saying('All is finished');
  return { model, answers, page: await browser.open(model.url) };
}

async function openDemo() {
  const server = await serve(
    await bundle({ source: "import './demo/main.tsx';", ignoreAnnotations: true }),
  );
  onTestFinished(() => server.close());
  return browser.open(`${server.url}/#assistant`);
}

test('in the demo, a change is shown, approved after a reload, and undone around unsaved typing', async () => {
  const page = await openDemo();
  const note = page.getByLabel('Text of trip.md');
  await press(page, 'Move the trip to Saturday');
  await button(page, 'Approve').waitFor();
  await page.reload();
  const asking = page.getByRole('group', { name: 'Change /samples/trip.md?' });
  expect(await asking.locator('ins').first().textContent()).toBe(
    'Added: We leave on Saturday at nine.',
  );
  await page.evaluate(axe.source);
  const violations = () =>
    page.evaluate(async () => (await window.axe.run('.cubby-chat')).violations);
  expect(await violations()).toEqual([]);
  await button(page, 'Approve').press('Enter');
  await expect.poll(() => note.inputValue()).toContain('leave on Saturday');

  const undo = button(page.locator('.cubby-changes'), 'Undo');
  await undo.waitFor();
  await note.focus();
  await page.keyboard.press('Control+Home');
  await page.keyboard.type('Mine ');
  await undo.press('Enter');
  await expect.poll(() => note.inputValue()).toMatch(/^Mine # Trip[^]*leave on Friday/);
  await shows(page, 'The changes are undone.');
  expect([
    await page.evaluate(() => document.activeElement.textContent),
    await violations(),
  ]).toEqual(['Redo', []]);
  await page.getByText('Saved', { exact: true }).waitFor();
  await page.reload();
  await press(page, 'Redo');
  await expect.poll(() => note.inputValue()).toMatch(/^Mine # Trip[^]*leave on Saturday/);

  await page.setViewportSize({ width: 340, height: 640 });
  await send(page, 'Tidy up my ideas');
  await button(page, 'Approve all').waitFor();
  expect(
    await page.locator('.cubby-log').evaluate((log) => log.scrollWidth - log.clientWidth),
  ).toBe(0);
  await press(page, 'Approve all');
  await shows(page, '/samples/plans.md');
});

test("the guide's app writes a note, and undo leaves a line that the user has edited", async () => {
  const example = firstBlock('docs/guides/assistant.md', 'tsx').replace(
    "'http://localhost:11434/v1'",
    "'/v1'",
  );
  const { code } = await transform(example, { loader: 'tsx', jsx: 'preserve' });
  const { page, answers, model } = await withModel(code + RENDER);
  answers.push(calling('write_file', { path: 'shopping.md', content: 'Milk\n' }));
  await send(page, 'Write a list');
  await press(page, 'Approve');
  await page.getByRole('treeitem', { name: 'shopping.md' }).click();
  const note = page.getByLabel('Note', { exact: true });
  await expect.poll(() => note.inputValue()).toBe('Milk\n');
  expect(model.requests[0].tools).toHaveLength(7);
  await shows(page, 'All is finished');
  await note.fill('Oat milk\n');
  await press(page, 'Undo');
  await page.locator('.cubby-changes [role=status]', { hasText: 'shopping.md' }).waitFor();
  await page.reload();
  await page.getByRole('treeitem', { name: 'shopping.md' }).click();
  await expect.poll(() => note.inputValue()).toBe('Oat milk\n');

  answers.push(calling('edit_file', { path: 'shopping.md', old_text: 'Oat', new_text: 'Soy' }));
  await send(page, 'Change it');
  await button(page, 'Approve').waitFor();
  await note.fill('Oat milk, cold\n');
  await press(page, 'Approve');
  await shows(page, 'Edit file shopping.md');
  await expect.poll(() => model.requests.at(-1).messages.at(-1).content).toMatch(/has changed/);
  expect([await note.inputValue(), await page.getByRole('treeitem').count()]).toEqual([
    'Oat milk, cold\n',
    1,
  ]);
});

const ON_ANY_FS = `
  import * as cubbyfs from 'cubbyfs';
  import { openAiCompatible } from 'cubbyfs/models';
  import { fileTools, mcpTools } from 'cubbyfs/tools';
  import { ChatView } from 'cubbyfs/ui';
  import 'cubbyfs/ui/styles.css';
  import { createRoot } from 'react-dom/client';
  const respond = openAiCompatible({ baseUrl: '/v1', model: 'llama3.2' });
  const App = (options) => <ChatView chat={cubbyfs.useChat({ respond, ...options })} />;
  const show = (options) => createRoot(document.getElementById('root')).render(<App {...options} />);
  Object.assign(window, { cubbyfs, fileTools, mcpTools, show });`;

test.each(['OPFS', 'a picked folder', 'a vault'])(
  'on %s, changes are made and undone byte for byte',
  async (kind) => {
    const { page, answers } = await withModel(ON_ANY_FS);
    const folder = temporaryFolder();
    const text = '\ufeffone\r\ntwo\r\n';
    writeFileSync(join(folder, 'a.txt'), text);
    if (kind === 'a picked folder') await pick(page, folder);
    await page.evaluate(
      async ([kind, text]) => {
        const { cubbyfs, picked } = window;
        const fs = picked
          ? cubbyfs.directoryFs(picked[0])
          : kind === 'OPFS'
            ? cubbyfs.opfsFs()
            : cubbyfs.encryptedFs(cubbyfs.indexedDbFs());
        await fs.create?.('a long passphrase');
        if (!picked) await fs.writeFile('/a.txt', text);
        window.fs = fs;
        window.show({ fs, tools: window.fileTools(fs, { approve: 'none' }) });
      },
      [kind, text],
    );
    const bytesOf = (path) =>
      page.evaluate(async (path) => [...(await window.fs.readFile(path))], path);
    answers.push(
      calling('edit_file', { path: 'a.txt', old_text: 'one\ntwo', new_text: '1\n2' }),
      calling('move_file', { from: 'a.txt', to: 'new/b.txt' }),
    );
    await send(page, 'Go');
    await shows(page, 'All is finished');
    expect(await bytesOf('/new/b.txt')).toEqual([...Buffer.from('\ufeff1\r\n2\r\n')]);
    await press(page, 'Undo');
    await shows(page, 'The changes are undone.');
    expect([await bytesOf('/a.txt'), await page.evaluate(() => window.fs.exists('/new'))]).toEqual([
      [...Buffer.from(text)],
      false,
    ]);
    expect(readFileSync(join(folder, 'a.txt'), 'utf8')).toBe(text);
  },
);

test("the MCP SDK's client gives the tools of server-everything, with a picture for user and model", async () => {
  const { server, cleanup } = createEverything();
  const transport = new StreamableHTTPServerTransport({ sessionIdGenerator: randomUUID });
  await server.connect(transport);
  onTestFinished(() => (cleanup(transport.sessionId), server.close()));
  const { page, answers, model } = await withModel(
    `${ON_ANY_FS}
    import { Client } from '@modelcontextprotocol/sdk/client/index.js';
    import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
    const client = new Client({ name: 'test', version: '1' });
    client.connect(new StreamableHTTPClientTransport(new URL('/mcp', location.href)))
      .then(async () => show({ tools: await mcpTools(client) }));`,
    { '/mcp': (request, response) => transport.handleRequest(request, response) },
  );
  answers.push(
    calling('get-sum', { a: 'one' }),
    calling('get-sum', { a: 2, b: 3 }),
    calling('get-tiny-image', {}),
  );
  await send(page, 'Go');
  for (const name of ['get-sum', 'get-tiny-image'])
    await button(
      page.getByRole('group', { name: `Allow the tool ${name} to run?` }),
      'Approve',
    ).click();
  await shows(page, 'All is finished');
  await expect
    .poll(() => page.locator('.cubby-log img').evaluate((image) => image.naturalWidth))
    .toBeGreaterThan(0);
  const { messages } = model.requests.at(-1);
  expect(messages.filter(({ role }) => role === 'tool').map(({ content }) => content)).toEqual([
    expect.stringContaining('not valid'),
    expect.stringContaining('5'),
    expect.not.stringContaining('iVBOR'),
  ]);
  expect(messages.at(-1).content[1].image_url.url).toMatch(/^data:image\/png/);
});
