// Exports of ChatGPT's page, Open WebUI and LibreChat. The files are model-written.
import { createChat, exportChats, importChats, memoryFs } from 'cubbyfs/core';
import { expect, test } from 'vitest';
import { contents, range } from '../support/chats.js';
import { CHATGPT } from '../support/exports.js';

async function imported(...texts) {
  const chat = createChat({ fs: memoryFs() });
  const files = texts.map((text) => (typeof text === 'string' ? new File([text], 'export') : text));
  const result = await importChats(chat, files);
  const [summary] = await chat.listConversations();
  const { convId } = summary;
  const all = await new Response(exportChats(chat)).text();
  return {
    chat,
    result,
    summary,
    convId,
    all,
    history: await chat.loadHistory({ convId, limit: 1e4 }),
  };
}

const page = (json) =>
  `<html><head><script>\nvar jsonData = ${json};\nvar assetsJson = {};\nwindow.onload = () => { [1].map(alert) }</script></head></html>`;

const DETAILS =
  '<details type="reasoning" done="true">\n<summary>Thought</summary>\n&gt; 1 &lt; 2\n&gt; so\n</details>\nLet me look.\n' +
  '<details type="tool_calls" done="true" id="t" name="weather" arguments="&quot;{\\&quot;city\\&quot;: \\&quot;Oslo\\&quot;}&quot;" result="&quot;Rain&quot;">\n<summary>Tool</summary>\n</details>\nIt rains &amp; pours.';
const OUTPUT = [
  { type: 'reasoning', content: [{ type: 'output_text', text: '1 < 2\nso' }] },
  { type: 'message', content: [{ type: 'output_text', text: 'Let me look.' }] },
  { type: 'function_call', call_id: 't', name: 'weather', arguments: '{"city":"Oslo"}' },
  { type: 'function_call_output', call_id: 't', output: [{ type: 'input_text', text: 'Rain' }] },
  { type: 'message', content: [{ type: 'output_text', text: 'It rains &amp; pours.' }] },
];
const PARTS = [
  { type: 'reasoning', text: '1 < 2\nso' },
  { type: 'text', text: 'Let me look.' },
  { toolName: 'weather', state: 'output-available', input: { city: 'Oslo' }, output: 'Rain' },
  { type: 'text', text: 'It rains &amp; pours.' },
];

const WEBUI_CHAT = {
  id: 'w',
  title: 'Weather',
  messages: [{ role: 'user', content: 'only the active branch' }],
  history: {
    currentId: 'a',
    messages: {
      b: {
        id: 'b',
        parentId: 'q',
        role: 'assistant',
        content: 'ignored',
        output: OUTPUT,
        timestamp: 1700000002,
      },
      a: {
        id: 'a',
        parentId: 'q',
        role: 'assistant',
        content: DETAILS,
        model: 'qwen3',
        timestamp: 1700000001,
      },
      q: {
        id: 'q',
        parentId: null,
        role: 'user',
        content: 'Rain?',
        timestamp: 1700000000,
        files: [{ type: 'image', url: 'data:image/png;base64,AA==' }],
      },
    },
  },
};
const WEBUI = [
  {
    id: 'w',
    title: 'Weather',
    chat: WEBUI_CHAT,
    created_at: 1700000000,
    updated_at: 1700000002,
    pinned: true,
    meta: { tags: ['trip'] },
  },
];

const ROOT = '00000000-0000-0000-0000-000000000000';
const libre = (messageId, parentMessageId, fields) => ({
  messageId,
  parentMessageId,
  isCreatedByUser: false,
  sender: 'GPT',
  createdAt: '2024-01-01T00:00:00Z',
  ...fields,
});
const [QUESTION, FAILED, ANSWER] = [
  libre('q', ROOT, { isCreatedByUser: true, text: 'Rain?' }),
  libre('f', 'q', { text: 'Rate limit', error: true }),
  libre('a', 'q', {
    text: '',
    model: 'gpt',
    content: [
      { type: 'think', think: '1 < 2\nso' },
      { type: 'text', text: 'Let me look.' },
      {
        type: 'tool_call',
        tool_call: { id: 't', name: 'weather', args: '{"city":"Oslo"}', output: 'Rain' },
      },
      { type: 'text', text: { value: 'It rains &amp; pours.' } },
    ],
  }),
];
const LIBRE = { conversationId: 'l', title: 'Weather', messages: [QUESTION, FAILED, ANSWER] };
const LIBRE_TREE = {
  conversationId: 'l',
  title: 'Weather',
  messagesTree: [{ ...QUESTION, children: [FAILED, ANSWER] }],
};

test.each([
  ['in its record', WEBUI],
  ['bare', [WEBUI_CHAT]],
])(
  "Open WebUI's chat, %s, keeps its branches, reasoning, calls and pictures",
  async (form, value) => {
    const { chat, convId, history, summary } = await imported(JSON.stringify(value));
    expect(history).toMatchObject([
      { content: 'Rain?', ts: 1700000000000, parts: [{ type: 'file' }, {}] },
      { key: 'a', $model: 'qwen3' },
    ]);
    expect(await chat.listBranches({ convId, id: 2 })).toMatchObject([
      { parts: PARTS },
      { parts: PARTS },
    ]);
    if (form !== 'bare')
      expect(summary).toMatchObject({ title: 'Weather', pinned: true, tags: ['trip'] });
  },
);

test("LibreChat's list and its tree give the same branches, reasoning and calls", async () => {
  const { chat, convId, history, all } = await imported(JSON.stringify(LIBRE));
  expect(history).toMatchObject([
    { role: 'user' },
    { parts: PARTS, $model: 'gpt', content: 'Let me look.\n\nIt rains &amp; pours.' },
  ]);
  expect((await chat.listBranches({ convId, id: 3 }))[0]).toMatchObject({
    status: 'failed',
    $error: 'Rate limit',
  });
  expect((await imported(JSON.stringify(LIBRE_TREE))).all).toBe(all);
});

test('a tree that nests once for each of 3,000 messages is read whole, and other nesting is still refused', async () => {
  const open = (n) =>
    JSON.stringify(libre(`m${n}`, undefined, { text: `m${n}`, files: [{}] })).replace(
      /}$/,
      ',"children":[',
    );
  const { history } = await imported(
    `{"conversationId":"l","messagesTree":[${range(3000).map(open).join('')}${']}'.repeat(3000)}]}`,
  );
  expect(contents(history)).toEqual(range(3000).map((n) => `m${n}`));
  await expect(imported(`{"messagesTree":[{"text":${'['.repeat(300)}`)).rejects.toMatchObject({
    code: 'TOO_LARGE',
  });
});

test('chat.html gives what conversations.json gives, and beside it is imported once', async () => {
  const json = JSON.stringify([{ ...CHATGPT, title: '</script> jsonData = [' }]);
  const { all } = await imported(json);
  const [html, other] = [new File([page(json)], 'chat.html'), new File(['{}'], 'user.json')];
  for (const files of [[page(json)], [html, other], [html, new File([json], 'conversations.json')]])
    expect(await imported(...files)).toMatchObject({
      all,
      result: { imported: 1, skipped: 0, failed: [] },
    });
  await expect(imported('<html><p>Hello</p></html>')).rejects.toMatchObject({
    code: 'UNSUPPORTED',
  });
  await expect(imported(page(json).slice(0, 200))).rejects.toThrow('cut off');
});

test.each([
  ['chat.html', [CHATGPT], page],
  ['Open WebUI', WEBUI, String],
  ['LibreChat', LIBRE, String],
  ["LibreChat's tree", LIBRE_TREE, String],
])('%s reads the same with a BOM, CRLF, tabs or UTF-16', async (_, value, wrap) => {
  const { all } = await imported(wrap(JSON.stringify(value)));
  const spaced = `\uFEFF\r\n${wrap(JSON.stringify(value, null, '\t')).replaceAll('\n', '\r\n')}\r\n`;
  for (const file of [spaced, new File([Buffer.from(spaced, 'utf16le')], 'export')])
    expect((await imported(file)).all).toBe(all);
});
