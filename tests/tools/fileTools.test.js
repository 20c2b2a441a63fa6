import { createChat, memoryFs, versionedFs } from 'cubbyfs/core';
import { toOpenAiMessages, toUIMessages } from 'cubbyfs/models';
import { fileTools } from 'cubbyfs/tools';
import { expect, test, vi } from 'vitest';
import { filesHolding, range } from '../support/chats.js';
import { wordOf } from '../support/documents.js';
import { fill, openWithTools, snapshot } from '../support/toolCalls.js';
import { vaultsOver } from '../support/vault.js';

async function open(files, options, more) {
  const fs = await fill(memoryFs(), files);
  return openWithTools(fileTools(fs, { approve: 'none', ...options }), { fs, ...more });
}

const edit = (old_text, new_text, more) => ({ path: '/a.txt', old_text, new_text, ...more });
const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');

test.each([
  [
    'CRLF with a BOM',
    '\ufeffone\r\ntwo\r\nthree\r\n',
    edit('one\ntwo', '1\n2\n2b'),
    '\ufeff1\r\n2\r\n2b\r\nthree\r\n',
  ],
  ['mixed line ends', 'a\r\nb\nc\rd', edit('b', 'B'), 'a\r\nB\nc\rd'],
  ['CRLF in the input only', 'a\nb\n', edit('a\r\nb', 'x\r\ny'), 'x\ny\n'],
  ['UTF-16', utf16('é\r\n😀 b'), edit('😀', '😁\n'), utf16('é\r\n😁\r\n b')],
  ['$& in the new text', 'cost', edit('cost', "$& $1 $'"), "$& $1 $'"],
  ['every place', 'a a\r\na', edit('a', 'bb', { all: true }), 'bb bb\r\nbb'],
  ['null for a field', 'a', edit('a', 'b', { all: null }), 'b'],
])(
  'edit_file keeps every other byte, and undo gives all back: %s',
  async (_, before, input, after) => {
    const { result, fs, undo } = await open({ '/a.txt': before });
    expect(await result('edit_file', input)).toBe('Changed /a.txt.');
    expect(Buffer.from(await fs.readFile('/a.txt'))).toEqual(Buffer.from(after));
    await undo();
    expect(Buffer.from(await fs.readFile('/a.txt'))).toEqual(Buffer.from(before));
  },
);

test.each([
  ['edit_file', edit('tea', 'x'), /occurs 2 times.*all: true/],
  ['edit_file', edit('coffee', 'x'), /not in \/a.txt. Read the file again/],
  ['edit_file', edit('tea  and', 'x'), /only in spaces/],
  ['edit_file', edit('', 'x'), /old_text is empty/],
  ['edit_file', { path: '/a.txt' }, /not valid.*old_text/],
  ['edit_file', edit('a', 'b', { path: '/none.txt' }), /does not exist. Use list_files/],
  ['edit_file', edit('a', 'b', { path: '/latin.txt' }), /not plain text/],
  ['write_file', { path: '/new.docx', content: 'x' }, /not plain text/],
  ['write_file', { path: '/a.txt/b.txt', content: 'x' }, /\/a.txt is a file/],
  ['write_file', { path: '/folder', content: 'x' }, /is a folder/],
  ['write_file', { path: '/b.txt', content: '\ud800' }, /half of a character/],
  ['move_file', { from: '/a.txt', to: '/folder/b.txt' }, /already exists/],
  ['move_file', { from: '/folder', to: '/folder/in' }, /inside it/],
  ['delete_file', { path: '/' }, /is a folder/],
  ['read_file', { path: '/latin.txt' }, /not UTF-8/],
])('%s with %j changes nothing, and helps the model to try again', async (name, input, words) => {
  const { result, fs } = await open({
    '/a.txt': 'tea and tea',
    '/folder/b.txt': 'b',
    '/latin.txt': Uint8Array.of(0x61, 0xea),
  });
  const before = await snapshot(fs);
  expect([await result(name, input), await snapshot(fs)]).toEqual([
    expect.stringMatching(words),
    before,
  ]);
});

test.each([
  [
    '/docs',
    [
      '../out.txt',
      '/a/../../out.txt',
      '..\\out.txt',
      '/private/key.txt',
      '/PRIVATE/key.txt',
      '/private./key.txt',
      '/x/.env',
    ],
  ],
  [
    '/',
    [
      '/.cubby-sync/x',
      '/.CUBBY-SYNC/x',
      '/.file-versions-1/x',
      '/cubbyfs-vault.json',
      '/chat/conv/c/meta.json',
      '/other/conv/c/meta.json',
    ],
  ],
])('from %s, no tool reaches what is outside or hidden', async (path, forbidden) => {
  const files = {
    '/out.txt': 'needle',
    '/docs/private/key.txt': 'needle',
    '/docs/x/.env': 'needle',
    '/docs/ok.txt': 'open',
    '/.cubby-sync/x': 'needle',
  };
  const { call, result, fs } = await open(files, {
    path,
    hide: ['/docs/private', '.env', '/out.txt'],
  });
  await createChat({ fs, namespace: 'other' }).addMessage({
    convId: 'c',
    message: { content: 'needle' },
  });
  const ok = path === '/' ? '/docs/ok.txt' : '/ok.txt';
  const before = await snapshot(fs);
  for (const path of forbidden) {
    const calls = await call(
      ...['list_files', 'read_file', 'delete_file'].map((name) => [name, { path }]),
      ['search_files', { query: 'needle', path }],
      ['write_file', { path, content: 'x' }],
      ['edit_file', edit('needle', 'x', { path })],
      ['move_file', { from: path, to: '/taken' }],
      ['move_file', { from: ok, to: path }],
    );
    for (const { errorText } of calls) expect(errorText).toMatch(/is not (allowed|open to you)/);
  }
  expect(await result('search_files', { query: 'needle' })).toMatch(/^Nothing was found/);
  expect(await result('list_files')).not.toMatch(/private|chat|other|cubby|out/);
  expect(await result('move_file', { from: ok.replace('ok.txt', 'x'), to: '/y' })).toMatch(
    /one by one/,
  );
  expect(await snapshot(fs)).toEqual(before);
});

test('a stored change that names a path outside is refused by undo too', async () => {
  const { result, fs, chat, reply, undo, state } = await open(
    { '/docs/a.txt': 'a', '/out.txt': 'b' },
    { path: '/docs' },
  );
  await result('edit_file', edit('a', 'b'));
  const parts = JSON.parse(JSON.stringify(reply().parts).replaceAll('/a.txt', '/../out.txt'));
  await chat.updateMessage({ convId: 'c', id: 2, patch: { parts } });
  await undo();
  expect([await fs.readText('/out.txt'), state().error]).toEqual([
    'b',
    expect.stringMatching(/not allowed/),
  ]);
});

test('files in a vault are refused with a chat that is not, and leave nothing in the clear with one that is', async () => {
  const disk = memoryFs();
  const [vault] = await vaultsOver(disk);
  const tools = fileTools(versionedFs(await fill(vault, { '/a.txt': 'diary' })), {
    approve: 'none',
  });
  await expect(openWithTools(tools)).rejects.toThrow('in a vault, and the chat is not');
  const { result, undo } = await openWithTools(tools, { fs: vault });
  expect(await result('edit_file', edit('diary', 'notes'))).toBe('Changed /a.txt.');
  expect([await undo(), await filesHolding(disk, 'diary')]).toEqual([
    { changed: ['/a.txt'], kept: [] },
    [],
  ]);
});

test('results are bounded, and their pages cover everything', async () => {
  const { result, fs } = await open(
    { '/line.json': 'x😀'.repeat(9000), '/doc.docx': await wordOf('In Word') },
    { readOnly: true },
  );
  await fs.batch(
    range(450).map((n) => ({ op: 'write', path: `/many/${n}.txt`, data: n < 45 ? 'needle' : '' })),
  );
  async function pages(name, input, field, pattern) {
    const page = await result(name, input);
    expect(page.length).toBeLessThan(17_000);
    const [note, next] = pattern.exec(page) ?? [];
    return note
      ? [
          page.replace(note, ''),
          ...(await pages(name, { ...input, [field]: JSON.parse(next) }, field, pattern)),
        ]
      : [page];
  }
  const byOffset = /\n\[.*offset (\d+).*\]$/;
  expect(
    new Set(
      (await pages('list_files', { path: 'many' }, 'offset', byOffset)).join('\n').split('\n'),
    ).size,
  ).toBe(450);
  expect(
    (await pages('search_files', { query: 'needle' }, 'after', /\n\[.*after (".*").*\]$/))
      .join('\n')
      .split('\n'),
  ).toHaveLength(45);
  expect((await pages('read_file', { path: '/line.json' }, 'offset', byOffset)).join('')).toBe(
    'x😀'.repeat(9000),
  );
  expect(await result('read_file', { path: '/doc.docx' })).toBe('In Word');
  expect(Object.keys(fileTools(fs, { readOnly: true }))).toEqual([
    'list_files',
    'search_files',
    'read_file',
  ]);
});

test('of a large file, only what is needed is read, and it cannot be changed', async () => {
  const { result, fs } = await open({ '/big.log': Buffer.alloc(20 << 20, 'a line é\r\n') });
  const readFile = vi.spyOn(fs, 'readFile');
  expect(await result('read_file', { path: '/big.log', offset: 95_325, limit: 3 })).toMatch(
    /^(a line é\n){3}\n\[These are lines 95325 to 95327/,
  );
  const ends = readFile.mock.calls.flatMap(([path, range]) =>
    path === '/big.log' ? (range?.end ?? Infinity) : [],
  );
  expect(Math.max(...ends)).toBe(2 << 20);
  expect(await result('delete_file', { path: '/big.log' })).toMatch(/over 4 MB/);
});

test('a change waits for approval, a later read sees it, and Approve all covers only its reply', async () => {
  const { call, calls, decide, fs } = await open({ '/a.txt': 'one' }, { approve: 'changes' });
  await call(
    ['edit_file', edit('one', 'two')],
    ['read_file', { path: 'a.txt' }],
    ['edit_file', edit('two', 'three')],
    ['write_file', { path: 'b.txt', content: 'b' }],
  );
  expect(await fs.readText('/a.txt')).toBe('one');
  await decide();
  expect([calls()[1].output, calls()[2].state]).toEqual(['two', 'approval-requested']);
  await decide({ all: true });
  expect(await snapshot(fs)).toEqual({ '/a.txt': 'three', '/b.txt': 'b' });
  await call(['delete_file', { path: 'b.txt' }]);
  await decide({ approved: false });
  expect([await fs.exists('/b.txt'), calls()[0].$change]).toEqual([true, undefined]);
});

test.each([
  ['edit_file', edit('one', 'two'), '/a.txt'],
  ['delete_file', { path: '/a.txt' }, '/a.txt'],
  ['write_file', { path: '/new.txt', content: 'x' }, '/new.txt'],
  ['move_file', { from: '/a.txt', to: '/new.txt' }, '/new.txt'],
])(
  '%s writes nothing if the user writes between the diff and Approve',
  async (name, input, path) => {
    const { call, calls, decide, fs, undo } = await open(
      { '/a.txt': 'one' },
      { approve: 'changes' },
    );
    await call([name, input]);
    await fs.writeFile(path, 'one\nmine');
    const before = await snapshot(fs);
    await decide();
    expect([calls()[0].errorText, await undo(), await snapshot(fs)]).toEqual([
      expect.stringMatching(/Read it again/),
      { changed: [], kept: [] },
      before,
    ]);
  },
);

test('earlier contents go to no model, take little room, and are erased with the reply', async () => {
  let context;
  const text = `secret ${'x'.repeat(100_000)}\nv0`;
  const { call, fs, chat, ask, reply, undo } = await open(
    { '/a.txt': text },
    {},
    { onRequest: (given) => (context = given) },
  );
  await call(...range(20).map((n) => ['edit_file', edit(`v${n}`, `v${n + 1}`)]), [
    'write_file',
    { path: '/a.txt', content: 'new' },
  ]);
  expect(JSON.stringify(reply()).length).toBeLessThan(120_000);
  await undo();
  expect(await fs.readText('/a.txt')).toBe(text);
  await ask();
  const sent = JSON.stringify([await toUIMessages(context), await toOpenAiMessages(context)]);
  expect([sent.includes('secret'), sent.includes('has since undone')]).toEqual([false, true]);
  await chat.deleteMessage({ convId: 'c', id: 2 });
  expect(await filesHolding(fs, 'secret')).toEqual(['/a.txt']);
});

test('write_file never replaces what the user wrote after the model had seen the file', async () => {
  const { result, fs } = await open({ '/a.txt': 'one\n' });
  const write = (content) => result('write_file', { path: '/a.txt', content });
  await result('read_file', { path: '/a.txt' });
  expect([await write('1\n'), await write('I\n')]).toEqual(['Changed /a.txt.', 'Changed /a.txt.']);
  await fs.writeFile('/a.txt', 'I\nmine\n');
  expect(await write('one\n')).toMatch(/has changed since you last saw it/);
  expect(await result('edit_file', edit('I', 'i'))).toBe('Changed /a.txt.');
  expect(await write('one\n')).toMatch(/has changed since you last saw it/);
  expect(await result('read_file', { path: '/a.txt' })).toBe('i\nmine\n');
  expect(await write('one\nmine\n')).toBe('Changed /a.txt.');
});

test('numbers in quotes are taken, and a missing folder or storage is explained', async () => {
  const { result } = await open({ '/a.txt': '1\n2\n3\n' });
  expect(await result('read_file', { path: '/a.txt', offset: '2', limit: '' })).toBe('2\n3\n');
  expect(await result('read_file', { path: '/a.txt', limit: 0 })).toBe('1\n2\n3\n');
  expect(await result('read_file', { path: '/a.txt', limit: 'two' })).toMatch(/not valid/);
  const unmade = await open({}, { path: '/notes' });
  expect(await unmade.result('search_files', { query: 'a' })).toBe('There are no files yet.');
  const closed = await openWithTools(fileTools(null));
  expect(await closed.result('list_files')).toMatch(/No folder is open/);
});
