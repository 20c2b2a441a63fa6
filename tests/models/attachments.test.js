import { createChat } from 'cubbyfs/core';
import { listModels, openAiCompatible, toOpenAiMessages } from 'cubbyfs/models';
import { expect, onTestFinished, test, vi } from 'vitest';
import { filesHolding } from '../support/chats.js';
import { excelOf, PDF_LOCK, pdfOf, slidesOf, wordOf, zipOf } from '../support/documents.js';
import { giving, refusal, saying, startModel } from '../support/modelServer.js';
import { openStore } from '../support/replies.js';

async function open(routes, options) {
  const model = await startModel(routes);
  onTestFinished(() => model.close());
  const respond = openAiCompatible({ baseUrl: `${model.url}/v1`, model: 'm', ...options });
  const opened = await openStore({ respond });
  const attach = (...$attachments) => opened.ask({ content: 'Look', $attachments });
  return { ...opened, model, attach, sent: () => model.requests.at(-1).messages[0].content };
}

const picture = new File([Uint8Array.of(1, 2, 3)], 'a.png', { type: 'image/png' });
const pdf = new File([pdfOf(['The rent is 900.'])], 'a.pdf', { type: 'application/pdf' });

test.each([
  ['a.pdf', () => pdfOf(['One\nTwo', 'Three']), '[Page 1]\nOne\nTwo\n\n[Page 2]\nThree'],
  [
    'a.docx',
    () =>
      wordOf('Fish &amp; chips', [
        ['Item', 'Price'],
        ['Tea', '3'],
      ]),
    'Fish & chips\nItem\tPrice\nTea\t3',
  ],
  [
    'A.XLSX',
    () =>
      excelOf('Costs', [
        ['Item', 'Price'],
        ['Tea', 3.5],
      ]),
    '[Sheet "Costs"]\nItem\tPrice\nTea\t3.5',
  ],
  [
    'a.pptx',
    () => slidesOf('First', 'Second', 'Smile'),
    '[Slide 1]\nFirst\nNotes: Smile\n\n[Slide 2]\nSecond',
  ],
])('%s goes as its text', async (name, write, text) => {
  const { attach, sent, state } = await open();
  expect((await attach(new File([await write()], name))).content).toBe('Hello');
  expect(sent()).toBe(`<file name="${name}">\n${text}\n</file>\n\nLook`);
  expect(state().messages[0].$unseen).toBeUndefined();
});

const compoundFile = (name) =>
  Buffer.concat([Buffer.from('d0cf11e0a1b11ae1', 'hex'), Buffer.from(name, 'utf16le')]);

/** Its directory says that its one entry unpacks to a gigabyte. */
async function zipBomb() {
  const zip = Buffer.from(await zipOf({ 'word/document.xml': 'x' }));
  zip.writeUInt32LE(1 << 30, zip.lastIndexOf('PK\x01\x02') + 24);
  return zip;
}

test.each([
  ['scan.pdf', () => pdfOf(['']), 'scanned', /scan/],
  ['locked.pdf', () => pdfOf(['Text'], PDF_LOCK), 'encrypted', /password/],
  ['broken.pdf', () => '%PDF-1.4 and no more', 'damaged', /damaged/],
  ['empty.pdf', () => '', 'damaged', /damaged/],
  ['locked.docx', () => compoundFile('EncryptedPackage'), 'encrypted', /password/],
  ['cut.xlsx', async () => (await excelOf('A', [[1]])).subarray(0, 200), 'damaged', /damaged/],
  ['other.pptx', () => wordOf('Text'), 'damaged', /damaged/],
  ['bomb.docx', zipBomb, 'too-large', /too large/],
  ['old.doc', () => compoundFile('WordDocument'), 'unknown-format', /format/],
  ['photo.heic', () => Uint8Array.of(0, 0, 0, 24), 'unknown-format', /format/],
  ['polish.txt', () => Buffer.from('Dzi\xeakuj\xea', 'latin1'), 'unknown-encoding', /encoding/],
])(
  '%s gets a note for the model and the user, and the question is answered',
  async (name, write, problem, words) => {
    const { attach, sent, state } = await open();
    expect((await attach(new File([await write()], name))).content).toBe('Hello');
    expect(sent()).toMatch(new RegExp(`"${name}".*${words.source}`));
    expect(state().messages[0].$unseen).toEqual([{ name, problem }]);
  },
);

test('a document over the limit is refused without being read', async () => {
  const readAttachment = vi.fn();
  const respond = async (context) =>
    (await toOpenAiMessages({ ...context, readAttachment }))[0].content;
  const { ask } = await openStore({ respond });
  const reply = await ask({
    content: 'Look',
    $attachments: [new File([new Uint8Array(33 << 20)], 'big.pdf')],
  });
  expect([reply.content, readAttachment.mock.calls]).toEqual([
    expect.stringContaining('too large'),
    [],
  ]);
});

test('a document is read once, is found by search, and is erased with its message', async () => {
  const word = new File([await wordOf('The deposit is 1800.')], 'lease.docx');
  const { attach, ask, chat, fs, sent } = await open();
  await attach(word);
  expect(await filesHolding(fs, 'deposit')).toHaveLength(1);
  const [{ $attachments }] = await chat.loadHistory({ convId: 'c' });
  const readFile = vi.spyOn(fs, 'readFile');
  await ask('never mind');
  expect([
    sent().includes('deposit'),
    readFile.mock.calls.flat().includes($attachments[0].path),
  ]).toEqual([true, false]);
  expect(await createChat({ fs }).search({ query: '1800 deposit' })).toMatchObject([
    { message: { id: 1 }, attachment: 'lease.docx', snippet: 'The deposit is 1800.' },
  ]);
  await chat.deleteMessage({ convId: 'c', id: 1 });
  expect([await filesHolding(fs, 'deposit'), await chat.search({ query: 'deposit' })]).toEqual([
    [],
    [],
  ]);
});

test('a document that is larger than the window is cut, and can still be asked about', async () => {
  const { attach, ask, sent, model } = await open({
    '/v1/models': giving({ data: [{ id: 'm', context_length: 2000 }] }),
  });
  model.answer = () => ({ ...saying('Yes'), usage: [] });
  await attach(new File([await wordOf(`Start ${'word '.repeat(9000)}`)], 'long.docx'));
  await ask('And?');
  expect([model.requests.length, sent().length < 4500]).toEqual([2, true]);
  expect(sent()).toMatch(/Start word.*characters were cut here/s);
});

const typesOf = (content) => (Array.isArray(content) ? content.map(({ type }) => type) : ['text']);
const listing = (model) => ({ '/v1/models': giving({ data: [{ id: 'm', ...model }] }) });
const llamaCpp = (vision) => ({
  ...listing({ owned_by: 'llamacpp' }),
  '/props': giving({ modalities: { vision } }),
});
const ollama = (...capabilities) => ({
  '/api/ps': giving({ models: [] }),
  '/api/show': giving({ capabilities }),
});

test.each([
  ['llama.cpp with a text model', llamaCpp(false), ['text']],
  ['llama.cpp with a model that sees', llamaCpp(true), ['image_url', 'text', 'text']],
  ['Ollama with a text model', ollama('completion'), ['text']],
  ['Ollama with a model that sees', ollama('vision'), ['image_url', 'text', 'text']],
  [
    'OpenRouter',
    listing({ architecture: { input_modalities: ['file'] } }),
    ['text', 'file', 'text'],
  ],
  ['a server that says nothing', {}, ['image_url', 'text', 'text']],
  [
    'the option accepts',
    llamaCpp(false),
    ['image_url', 'file', 'text'],
    { accepts: ['image', 'pdf'] },
  ],
])('what the model takes is learned from %s', async (_, routes, types, options) => {
  const { attach, sent, state, model } = await open(routes, options);
  await attach(picture, pdf);
  expect([typesOf(sent()), model.requests.length]).toEqual([types, 1]);
  const unseen = types[0] === 'text' ? [{ name: 'a.png', problem: 'no-pictures' }] : undefined;
  expect(state().messages[0].$unseen).toEqual(unseen);
});

test.each([
  [picture, 500, 'image input is not supported', /cannot see pictures/],
  [picture, 400, 'Bad request', /cannot see pictures/],
  [pdf, 400, 'unsupported content[].type', /The rent is 900/],
])(
  'a file that the server refuses is sent in words from then on: %#',
  async (file, status, reason, words) => {
    const { attach, ask, sent, model } = await open({}, { accepts: ['image', 'pdf'] });
    model.answer = ({ messages }) =>
      Array.isArray(messages[0].content) ? refusal(status, reason) : saying('Yes');
    expect([(await attach(file)).content, (await ask('never mind')).content]).toEqual([
      'Yes',
      'Yes',
    ]);
    expect([sent(), model.requests.length]).toEqual([expect.stringMatching(words), 3]);
  },
);

test('a refusal that has another cause does not take pictures from later requests', async () => {
  const { attach, ask, sent, model, state } = await open();
  model.answer = () => refusal(400, 'temperature is too high');
  expect((await attach(picture)).$error).toContain('temperature');
  model.answer = () => saying('Yes');
  await ask();
  expect([typesOf(sent())[0], state().messages[0].$unseen]).toEqual(['image_url', undefined]);
});

test('listModels gives each model with its window, and names what is wrong', async () => {
  const data = [{ id: 'a', meta: { n_ctx: 1024 } }, { id: 'b', context_window: 8192 }, { id: 'c' }];
  const { model } = await open({
    '/v1/models': giving({ data }),
    '/none/models': giving({ data: null }),
    '/page/models': '<!doctype html>',
    '/key/models': (request, response) =>
      refusal(401, `Wrong: ${request.headers.authorization}`)(response),
  });
  const list = (path) => listModels({ baseUrl: model.url + path, apiKey: 'sk-secret' });
  expect(await list('/v1/')).toEqual([
    { id: 'a', contextTokens: 1024 },
    { id: 'b', contextTokens: 8192 },
    { id: 'c' },
  ]);
  expect(await list('/none')).toEqual([]);
  await expect(list('/page')).rejects.toThrow('did not give a list of models');
  await expect(list('/key')).rejects.toThrow('The server answered 401: Wrong: Bearer …');
  await expect(listModels({ baseUrl: 'localhost' })).rejects.toThrow('baseUrl must start with');
});
