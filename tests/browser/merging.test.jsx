import { fireEvent } from '@testing-library/dom';
import { indexedDbFs, memoryFs, useVersionedFile, versionedFs } from 'cubbyfs';
import { createSync } from 'cubbyfs/sync';
import { describe, expect, test, vi } from 'vitest';
import { offsetAfter } from '../../src/react/wrappers/textarea.js';
import { freshName } from '../support/fsSuite.js';
import { mount } from '../support/mount.jsx';

const START = 'one\ntwo\nthree\nfour\nfive\n';
const newFs = () => versionedFs(indexedDbFs({ name: freshName() }));

/** Types at the caret of the focused element. */
function type(text) {
  for (const letter of text) document.execCommand('insertText', false, letter);
}

/** Opens `/a.md` with the caret after "three". */
async function open(fs = newFs()) {
  await fs.writeFile('a.md', START);
  const app = { fs };
  const keep = (note) => (app.note = note);
  function Editor() {
    const { textareaRef, ...note } = useVersionedFile(fs, 'a.md', {
      autosaveMs: Infinity,
    });
    keep(note);
    const onChange = ({ target }) => note.setContent(target.value);
    return <textarea ref={textareaRef} value={note.content ?? ''} onChange={onChange} />;
  }
  const box = mount(<Editor />).host.firstChild;
  await expect.poll(() => box.value).toBe(START);
  box.focus();
  box.setSelectionRange(13, 13);
  return Object.assign(app, { box });
}

async function copiesIn(fs) {
  const copies = (await fs.readdir('/')).filter(({ name }) => name.includes('conflict'));
  return Promise.all(copies.map(({ path }) => fs.readText(path)));
}

describe('a change by another writer', () => {
  test('changes above and below the typing are taken in, and the caret stays', async () => {
    const app = await open();
    type('A');
    await app.fs.writeFile('a.md', `zero\n${START}six\n`);
    await expect.poll(() => app.box.value).toContain('zero');
    type('B');
    expect(await app.note.save()).toBe(true);
    expect(await app.fs.readText('a.md')).toBe('zero\none\ntwo\nthreeAB\nfour\nfive\nsix\n');
    expect(await copiesIn(app.fs)).toEqual([]);
  });

  test('a change whose event has not come is taken in by the save', async () => {
    const fs = newFs();
    vi.spyOn(fs, 'watch').mockReturnValue(() => {});
    const app = await open(fs);
    type('A');
    await fs.writeFile('a.md', `zero\n${START}`);
    await app.note.save();
    expect(await fs.readText('a.md')).toBe('zero\none\ntwo\nthreeA\nfour\nfive\n');
  });

  test.each([
    ['a change to the same line', START.replace('three', '3')],
    ['content that is not text', '\0\x01\x02\0'],
  ])('%s is kept as one copy, which sync lists as a conflict', async (_, theirs) => {
    const app = await open();
    type('A');
    await app.fs.writeFile('a.md', theirs);
    await app.note.save();
    expect(await app.fs.readText('a.md')).toBe(START.replace('three', 'threeA'));
    expect(await copiesIn(app.fs)).toEqual([theirs]);
    const sync = createSync({ remote: memoryFs(), files: { fs: app.fs } });
    expect(await sync.conflicts()).toMatchObject([{ kind: 'file', path: '/a.md' }]);
  });

  test('the file is not replaced while its copy cannot be stored', async () => {
    const app = await open();
    type('A');
    const { writeFile } = app.fs;
    const full = vi
      .spyOn(app.fs, 'writeFile')
      .mockImplementation((path, ...rest) =>
        path.includes('conflict') ? Promise.reject(new Error('Full')) : writeFile(path, ...rest),
      );
    await writeFile('a.md', 'theirs');
    expect(await app.note.save()).toBe(false);
    expect([await app.fs.readText('a.md'), app.box.value]).toEqual([
      'theirs',
      START.replace('three', 'threeA'),
    ]);
    full.mockRestore();
    expect(await app.note.save()).toBe(true);
    expect(await copiesIn(app.fs)).toEqual(['theirs']);
  });

  test("another device's edit that arrives during typing ends up on both", async () => {
    const [app, other, remote] = [await open(), newFs(), memoryFs()];
    const [here, there] = [app.fs, other].map((fs) => createSync({ remote, files: { fs } }));
    await here.run();
    await there.run();
    await other.writeFile('a.md', `zero\n${START}`);
    await there.run();
    type('A');
    await here.run();
    await app.note.save();
    await here.run();
    await there.run();
    expect(await other.readText('a.md')).toBe('zero\none\ntwo\nthreeA\nfour\nfive\n');
  });
});

test("the keys for undo and redo are the editor's, and leave the caret at the change", async () => {
  const { box } = await open();
  type(' and more');
  fireEvent.keyDown(box, { key: 'z', ctrlKey: true });
  expect([box.value, box.selectionStart]).toEqual([START.replace('three', 'three and '), 18]);
  fireEvent.keyDown(box, { key: 'н', code: 'KeyY', ctrlKey: true });
  expect([box.value, box.selectionStart]).toEqual([START.replace('three', 'three and more'), 22]);
});

test.each([
  ['a|b', 'xab', 'xa|b'],
  ['a|b', 'abx', 'a|bx'],
  ['1\n-\n2\n-|\n3', 'one\n-\n2\n-\nthree', 'one\n-\n2\n-|\nthree'],
  ['1\n|\n2', 'one\n\ntwo', 'one\n|\ntwo'],
  ['a long li|ne', 'x', 'x|'],
])('the caret in %j stays with its text in %j', (marked, after, expected) => {
  const at = offsetAfter(marked.replace('|', ''), after, marked.indexOf('|'));
  expect(`${after.slice(0, at)}|${after.slice(at)}`).toBe(expected);
});
