import { configure, fireEvent, within } from '@testing-library/dom';
import { FsError, memoryFs, versionedFs } from 'cubbyfs';
import { FileBrowser, FileTree } from 'cubbyfs/ui';
import { describe, expect, test, vi } from 'vitest';
import { range } from '../support/chats.js';
import { mount } from '../support/mount.jsx';

configure({ asyncUtilTimeout: 10_000 });

const ROWS = '[role="treeitem"], .cubby-entry-open';

async function open(Component, files, { fs = memoryFs(), width, ...props } = {}) {
  await fs.batch(Object.entries(files).map(([path, data]) => ({ op: 'write', path, data })));
  const { host } = mount(<Component fs={fs} {...props} />, { width });
  const screen = within(host);
  const nameOf = (row) => row.querySelector('bdi')?.textContent;
  const rows = () => [...host.querySelectorAll(ROWS)];
  const row = (name) => vi.waitUntil(() => rows().find((each) => nameOf(each) === name), 10_000);
  const press = async (name) => (await screen.findByRole('button', { name })).click();
  return {
    fs,
    host,
    screen,
    row,
    press,
    names: () => rows().map(nameOf),
    key: async (name, key, more) => fireEvent.keyDown(await row(name), { key, ...more }),
    focused: () => nameOf(document.activeElement),
    async make(kind, value) {
      await press(kind);
      fireEvent.change(await screen.findByRole('textbox', { name: kind }), { target: { value } });
      await press('Save');
    },
  };
}

async function stored(fs) {
  const paths = [];
  for await (const { kind, path } of fs.walk('/')) if (kind === 'file') paths.push(path);
  return paths.sort();
}

describe.each([
  ['FileTree', FileTree],
  ['FileBrowser', FileBrowser],
])('%s', (_, Component) => {
  test('several rows are dragged into a folder, and one whose name is taken stays', async () => {
    const { fs, row, screen } = await open(Component, {
      'z/b': 'old',
      a: '',
      b: 'new',
      c: '',
      d: '',
    });
    fireEvent.click(await row('a'), { ctrlKey: true });
    await screen.findByText('1 selected');
    fireEvent.click(await row('c'), { shiftKey: true });
    await screen.findByText('3 selected');
    const dataTransfer = new DataTransfer();
    for (const [name, type] of [
      ['a', 'dragstart'],
      ['z', 'dragover'],
      ['z', 'drop'],
    ]) {
      const event = new Event(type, { bubbles: true, cancelable: true });
      (await row(name)).dispatchEvent(Object.assign(event, { dataTransfer }));
    }
    await screen.findByText('b already exists there. Choose another name.');
    expect(await stored(fs)).toEqual(['/b', '/d', '/z/a', '/z/b', '/z/c']);
    expect(await fs.readText('z/b')).toBe('old');
  });

  test('the keyboard cuts a row and pastes it in another folder', async () => {
    const { fs, row, key, screen, focused } = await open(Component, { 'z/in': '', a: '' });
    await key('z', 'End');
    await expect.poll(focused).toBe('a');
    await key('a', 'x', { ctrlKey: true });
    (await row('z')).click();
    await screen.findByText('Choose a folder for a. Now: z.');
    await key('in', 'v', { metaKey: true });
    await expect.poll(() => stored(fs)).toEqual(['/z/a', '/z/in']);
  });

  test('what is hidden is not listed, found, replaced or deleted', async () => {
    const files = {
      'chat/x': 'tea cake',
      'app/state': '',
      'a.tmp': 'tea cake',
      n: 'cake and tea',
      'tea-cake': '',
      '.cubby-sync/state': 'tea cake',
    };
    const hide = ['/chat', '/app/state', '*.tmp'];
    const { fs, host, names, screen, key, press, make } = await open(Component, files, { hide });
    await expect.poll(names).toEqual(['app', 'n', 'tea-cake']);
    const search = (value) =>
      fireEvent.change(screen.getByRole('searchbox'), { target: { value } });
    search('tea cake');
    const hits = () => [...host.querySelectorAll('.cubby-hit')].map((hit) => hit.textContent);
    await expect.poll(hits).toEqual(['ncake and tea', 'tea-cake']);
    await fs.rm('n');
    await expect.poll(hits).toEqual(['tea-cake']);
    search('');
    await make('New folder', 'chat');
    await screen.findByText(/^chat is a reserved name/);
    await press('Cancel');
    await key('app', 'a', { ctrlKey: true });
    await screen.findByText('2 selected');
    await press('Delete');
    await screen.findByText('Delete 2 items for good?');
    await press('Delete');
    await screen.findByText(/^app holds files/);
    expect(await stored(fs)).toEqual(['/.cubby-sync/state', '/a.tmp', '/app/state', '/chat/x']);
  });

  test('a new file or folder never takes a name that is in use', async () => {
    const { fs, screen, make, row } = await open(Component, { 'd/x': '', a: 'kept' });
    await make('New folder', 'd');
    await screen.findByText(/^d already exists/);
    await screen.findByRole('button', { name: 'Cancel' }).then((cancel) => cancel.click());
    await make('New file', 'a');
    await screen.findByText(/^a already exists/);
    await make('New file', '<b>');
    await row('<b>');
    expect(await fs.readText('a')).toBe('kept');
  });

  test('on a phone, the ends of two long names can be read', async () => {
    const names = ['draft', 'final'].map(
      (end) => `${'Minutes of the meeting '.repeat(4)}${end}.txt`,
    );
    const { row } = await open(Component, { [names[0]]: '', [names[1]]: '' }, { width: 390 });
    for (const name of names) {
      const whole = (await row(name)).querySelector('bdi');
      const edge = (element) => Math.floor(element.getBoundingClientRect().right);
      expect(whole.lastChild.textContent).toContain(name.slice(-9));
      expect(edge(whole.lastChild)).toBeLessThanOrEqual(edge(whole) + 1);
    }
  });
});

test.each([
  [new FsError('QUOTA_EXCEEDED', { path: '/' }), /^There is no room for a\.md/],
  [new FsError('LOCKED'), /^Verrouillé : a\.md$/],
  [new TypeError('Failed to fetch dynamically imported module: x.js'), /^a\.md needs a part/],
])('%s is told in a sentence that names the file', async (error, sentence) => {
  const fs = { ...memoryFs(), writeFile: () => Promise.reject(error) };
  const labels = { storageLocked: 'Verrouillé : {name}' };
  const { screen, make } = await open(FileBrowser, {}, { fs, labels });
  await make('New file', 'a.md');
  expect((await screen.findByRole('alert')).textContent).toMatch(sentence);
});

test('999,600 bytes are 1 MB, and an earlier version shows its second and its text', async () => {
  const fs = versionedFs(memoryFs());
  await fs.writeFile('a', 'first words');
  const { row, screen, press } = await open(FileBrowser, { a: 'x'.repeat(999_600) }, { fs });
  expect((await row('a')).textContent).toMatch(/\D1 MB$/);
  (await row('a')).click();
  await press('Preview');
  expect((await screen.findByText('first words')).closest('li').textContent).toMatch(/:\d\d:\d\d/);
});

test('the tree reads a folder when it opens, and takes the keys of the ARIA pattern', async () => {
  const inner = memoryFs();
  const [fs, onSelect] = [{ ...inner, readdir: vi.fn(inner.readdir) }, vi.fn()];
  const files = { 'd/e/deep': '', 'd/f': '', note: '' };
  const { row, key, names, focused } = await open(FileTree, files, { fs, onSelect });
  await row('d');
  expect(fs.readdir).not.toHaveBeenCalledWith('/d');
  await key('d', 'ArrowRight');
  await expect.poll(names).toEqual(['d', 'e', 'f', 'note']);
  for (const [pressed, name] of [
    ['ArrowRight', 'e'],
    ['ArrowDown', 'f'],
    ['ArrowLeft', 'd'],
    ['n', 'note'],
  ]) {
    await key('d', pressed);
    await expect.poll(focused).toBe(name);
  }
  const f = await row('f');
  expect(['level', 'posinset', 'setsize'].map((name) => f.getAttribute(`aria-${name}`))).toEqual([
    '2',
    '2',
    '2',
  ]);
  await key('note', 'Enter');
  await expect.poll(async () => (await row('note')).getAttribute('aria-selected')).toBe('true');
  await fs.rename('note', 'd/moved');
  await expect.poll(() => onSelect.mock.calls).toEqual([['/note'], ['/d/moved']]);
});

test('among 20,000 entries, the tree shows the selected one and renders only those in sight', async () => {
  const files = Object.fromEntries(range(20_000).map((n) => [`d/f${n}`, '']));
  const { names, key, focused } = await open(FileTree, files, { selected: 'd/f15000' });
  await expect.poll(names, { timeout: 10_000 }).toContain('f14999');
  expect(names().length).toBeLessThan(60);
  await key('f15000', 'End');
  await expect.poll(focused).toBe('f19999');
});

test('each row of the tree has a menu that renames, moves and deletes it', async () => {
  const { fs, row, press, screen, focused } = await open(FileTree, { a: '', b: '', 'z/c': '' });
  await press('Actions for a');
  await press('Rename');
  fireEvent.change(await screen.findByRole('textbox', { name: 'Name' }), {
    target: { value: 'd' },
  });
  await press('Save');
  await press('Actions for d');
  await press('Move');
  await screen.findByText(/^Choose a folder for d/);
  (await row('z')).click();
  await screen.findByText(/Now: z/);
  await press('Move here');
  await expect.poll(() => stored(fs)).toEqual(['/b', '/z/c', '/z/d']);

  fireEvent.contextMenu(await row('b'));
  fireEvent.keyDown(await screen.findByRole('button', { name: 'Rename' }), { key: 'Escape' });
  await expect.poll(focused).toBe('b');
  await press('Actions for b');
  await press('Delete');
  await screen.findByText('Delete b for good?');
  await press('Delete');
  await expect.poll(() => stored(fs)).toEqual(['/z/c', '/z/d']);
});
