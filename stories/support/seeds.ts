import { versionedFs } from 'cubbyfs';
import { SAMPLE_ANSWER } from '../../demo/sampleAnswer';
import type { Seed } from './storage';

const PICTURE = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 140 100"><rect width="140" height="100" fill="#cfe8f3"/><circle cx="108" cy="24" r="11" fill="#f6c85f"/><path d="M0 100V72l34-38 30 34 20-18 56 44v6z" fill="#1d6b5c"/></svg>`;
const DAY_MS = 24 * 60 * 60 * 1000;

export const seedConversations: Seed = async (chat) => {
  const topics = [
    ['Sourdough schedule', 'Feed the starter at nine, and shape after lunch.'],
    ['Regex for ISO dates', 'Match the shape, then let a date parser check it.'],
    ['Packing list', 'Two layers, a head torch and the paper map.'],
    ['خطة السفر', 'القطار يغادر في الثامنة صباحًا.'],
    ['Reading notes', 'Chapter four is the one about replication.'],
  ] as const;
  for (const [title, content] of topics) {
    await chat.createConversation({ convId: title, title });
    await chat.addMessage({ convId: title, message: { role: 'assistant', content } });
  }
  await chat.updateConversation('Packing list', { pinned: true });
  const { convId } = await chat.createConversation({ title: 'Weekend walk' });
  const ts = Date.now() - DAY_MS;
  const $attachments = [new File([PICTURE], 'ridge.svg', { type: 'image/svg+xml' })];
  await chat.addMessages({
    convId,
    messages: [
      {
        content: 'How long would this ridge take? It is 14 km, with 900 m of climb.',
        ts,
        $attachments,
      },
      { role: 'assistant', content: 'About four and a half hours.', ts },
      {
        role: 'assistant',
        parentId: 1,
        ts,
        parts: [
          { type: 'reasoning', text: 'An hour for each 5 km, and one for each 600 m of climb.' },
          { type: 'text', text: 'Allow four and a half hours of walking, and another for stops.' },
        ],
      },
      { content: 'So when should we set off, to be down by four?' },
      { role: 'assistant', content: 'By half past nine. That leaves an hour in hand before dusk.' },
    ],
  });
};

/** A reply with every kind of part, and after it one that waits for approval. */
export const seedParts: Seed = async (chat, fs) => {
  await seedConversations(chat, fs);
  const { convId } = await chat.createConversation({ title: 'Ridge or valley' });
  const call = { toolCallId: 'a', input: { place: 'Ridge' } };
  const parts = [
    { type: 'reasoning', text: 'Check the **weather** first, then compare the two routes.' },
    { type: 'tool-weather', ...call, state: 'output-available', output: { wind: 'light' } },
    {
      type: 'tool-trains',
      ...call,
      toolCallId: 'b',
      state: 'output-error',
      errorText: 'No timetable.',
    },
    { type: 'text', text: SAMPLE_ANSWER },
    {
      type: 'file',
      mediaType: 'image/svg+xml',
      filename: 'The ridge',
      url: `data:image/svg+xml,${encodeURIComponent(PICTURE.replace('<svg', '<svg width="210"'))}`,
    },
    {
      type: 'source-url',
      sourceId: 's',
      title: 'Naismith’s rule',
      url: 'https://example.com/naismith',
    },
  ];
  const asks = {
    type: 'tool-saveNote',
    toolCallId: 'c',
    input: { text: 'Leave by 09:30' },
    state: 'approval-requested',
    approval: { id: 'c' },
  };
  await chat.addMessages({
    convId,
    messages: [
      { content: 'Which is quicker, the ridge or the valley?' },
      { role: 'assistant', parts },
      { content: 'Make a note of when to leave.' },
      { role: 'assistant', parts: [asks] },
    ],
  });
};

export const seedFiles: Seed = async (chat, fs) => {
  await seedConversations(chat, fs);
  await fs.writeFile('pictures/ridge.svg', PICTURE);
  await fs.writeFile('pictures/dusk.svg', PICTURE.replace('#cfe8f3', '#e9a178'));
  await fs.writeFile('todo.txt', 'Buy a map.\n');
  await fs.writeFile('data.bin', new Uint8Array([137, 0, 0, 1, 2, 0, 255, 0, 0]));
  await fs.writeFile('notes.md', '# Notes\n\nFiles live on this device.\n');
  await fs.writeFile('page.html', '<h1>Shown as text, never run</h1>');
};

export const seedVersions: Seed = async (_, fs) => {
  for (const draft of ['First draft', 'The second draft', 'Final text']) {
    await versionedFs(fs).writeFile('essay.txt', draft);
  }
};
