import { indexedDbFs, useFile, useVersionedFile, versionedFs } from 'cubbyfs';
import { EncodingChooser, FileBrowser } from 'cubbyfs/ui';
import { expect, test } from 'vitest';
import { freshName } from '../support/fsSuite.js';
import { mount } from '../support/mount.jsx';
import { vaultsOver } from '../support/vault.js';

const bytesOf = (text) => Uint8Array.from(text, (char) => char.charCodeAt(0));
const POLISH = bytesOf('Dzi\xEAkuj\xEA');

async function press(host, text) {
  const find = () =>
    [...host.querySelectorAll('button')].find((each) => each.textContent.includes(text));
  await expect.poll(find).toBeTruthy();
  find().click();
}

function show(useHook, fs, path) {
  const app = {};
  const keep = (file) => (app.file = file);
  function View() {
    const { encodingChoices = [], encoding, chooseEncoding } = keep(useHook(fs, path));
    return <EncodingChooser choices={encodingChoices} value={encoding} onChoose={chooseEncoding} />;
  }
  return Object.assign(app, mount(<View />));
}

test.each([
  ['plain', async (inner) => inner],
  ['in a vault', async (inner) => (await vaultsOver(inner))[0]],
])('the editor asks for the encoding, and remembers it, %s', async (_, wrap) => {
  const fs = versionedFs(await wrap(indexedDbFs({ name: freshName() })));
  await fs.writeFile('a.txt', POLISH);
  const editor = show(useVersionedFile, fs, 'a.txt');
  await expect.poll(() => editor.file.error).toMatch(/not UTF-8.*choose its encoding/);
  expect(editor.file).toMatchObject({ content: null, errorCode: 'UNSUPPORTED' });

  await press(editor.host, 'Dziêkujê windows-1252');
  await expect.poll(() => editor.file.content).toBe('Dziêkujê');
  await press(editor.host, 'Change');
  await press(editor.host, 'Dziękuję windows-1250');
  await expect.poll(() => editor.file.content).toBe('Dziękuję');
  expect(editor.file).toMatchObject({ error: null, isDirty: false, canUndo: false });

  editor.file.setContent('Łódź');
  await editor.file.save();
  expect(await fs.readFile('a.txt')).toEqual(bytesOf('\xA3\xF3d\x9F'));
  await fs.copy('a.txt', 'b.txt');
  const reader = show(useFile, fs, 'b.txt');
  await expect.poll(() => reader.file.content).toBe('Łódź');

  await fs.writeFile('b.txt', bytesOf('cr\xE8me'));
  await expect.poll(() => reader.file.errorCode).toBe('UNSUPPORTED');
});

test('the preview asks for the encoding, and remembers it for the same storage', async () => {
  const name = freshName();
  await indexedDbFs({ name }).writeFile('a.txt', POLISH);
  const open = async () => {
    const { host } = mount(<FileBrowser fs={indexedDbFs({ name })} />);
    await expect.poll(() => host.textContent).toContain('a.txt');
    [...host.querySelectorAll('*')].findLast((each) => each.textContent === 'a.txt').click();
    return host;
  };
  const first = await open();
  await press(first, 'Dziękuję windows-1250');
  await expect.poll(() => first.querySelector('pre')?.textContent).toBe('Dziękuję');
  const second = await open();
  await expect.poll(() => second.querySelector('pre')?.textContent).toBe('Dziękuję');
});
