import { configure, fireEvent, within } from '@testing-library/dom';
import { createChat, memoryFs, versionedFs } from 'cubbyfs';
import { FileBrowser } from 'cubbyfs/ui';
import { afterEach, expect, test, vi } from 'vitest';
import { range } from '../support/chats.js';
import { frames, offsetIn } from '../support/frames.js';
import { mount } from '../support/mount.jsx';

configure({ asyncUtilTimeout: 15_000 });
afterEach(() => vi.restoreAllMocks());

async function open(files, fs = memoryFs()) {
  await fs.batch(Object.entries(files).map(([path, data]) => ({ op: 'write', path, data })));
  const { host, render } = mount(<FileBrowser fs={fs} />);
  const screen = within(host);
  return {
    fs,
    host,
    screen,
    remount: () => (render(null), render(<FileBrowser fs={fs} />)),
    names: () => [...host.querySelectorAll('.cubby-entry bdi')].map((each) => each.textContent),
    press: async (name) => (await screen.findByRole('button', { name })).click(),
    upload: (...picked) =>
      fireEvent.change(host.querySelector('[type="file"]'), { target: { files: picked } }),
  };
}

test('it lists folders first, follows changes, and goes in and out by breadcrumbs', async () => {
  const { fs, names, press } = await open({ f10: '', f9: '', 'z/deep/<i>': '' });
  await expect.poll(names).toEqual(['z', 'f9', 'f10']);
  await press(/^z/);
  await press(/^deep/);
  await fs.writeFile('z/deep/new', '');
  await expect.poll(names).toEqual(['<i>', 'new']);
  await press('Files');
  await expect.poll(names).toEqual(['z', 'f9', 'f10']);
});

test('a file is previewed as text, downloaded inert, renamed and deleted', async () => {
  const html = `<script>window.hacked = 1</script>${'你'.repeat(30_000)}`;
  const { fs, screen, names, press } = await open({ 'a.html': html, taken: '' });
  await press(/^a\.html/);
  expect((await screen.findByLabelText('Preview')).textContent.slice(0, 40)).toBe(
    html.slice(0, 40),
  );

  const click = vi.spyOn(HTMLAnchorElement.prototype, 'click').mockImplementation(() => {});
  await press('Download');
  await expect.poll(() => click.mock.contexts[0]?.download).toBe('a.html');
  const blob = await (await fetch(click.mock.contexts[0].href)).blob();
  expect([blob.type, await blob.text()]).toEqual(['application/octet-stream', html]);

  await press('Rename');
  for (const [value, outcome] of [
    ['../x', /cannot hold/],
    ['taken', /already exists/],
    ['b.html', 'Rename'],
  ]) {
    fireEvent.change(await screen.findByLabelText('Name'), { target: { value } });
    await press('Save');
    await screen.findByText(outcome);
  }
  await expect.poll(names).toEqual(['b.html', 'taken']);
  await screen.findByRole('group', { name: 'b.html' });
  await press('Delete');
  await screen.findByText('Delete for good?');
  await press('Delete');
  await expect.poll(() => fs.exists('b.html')).toBe(false);
});

test('an upload shows progress, also after leaving and coming back, and asks before it replaces a file', async () => {
  const inner = memoryFs();
  let finish;
  const fs = {
    ...inner,
    async writeFile(path, data, options) {
      options.onProgress({ loaded: 2, total: 3 });
      await new Promise((resolve) => (finish = resolve));
      return inner.writeFile(path, data, options);
    },
  };
  const { screen, press, upload, remount } = await open({ a: 'old' }, fs);
  upload(new File(['new'], 'a'));
  await press('Replace');
  const progress = () => screen.queryByRole('progressbar', { name: 'Uploading a' })?.value;
  await expect.poll(progress).toBe(2);
  remount();
  await expect.poll(progress).toBe(2);
  expect(await fs.readText('a')).toBe('old');
  finish();
  await expect.poll(() => screen.queryByRole('progressbar')).toBeNull();
  expect(await fs.readText('a')).toBe('new');
});

test('on a versioned Fs an upload asks too, and keeps the earlier version, which can be restored', async () => {
  const { fs, screen, press, upload } = await open({ 'a.txt': 'old' }, versionedFs(memoryFs()));
  await press(/^a\.txt/);
  upload(new File(['new'], 'a.txt'));
  await press('Replace');
  await screen.findByText('new');
  await press('Restore');
  await screen.findByText('old');
  expect(await fs.readText('a.txt')).toBe('old');
});

test('uploads under taken names can be kept beside the old files, one or all at once', async () => {
  const { fs, names, press, upload } = await open({ 'a.txt': 'old', 'a (2).txt': 'old', b: 'old' });
  upload(new File(['new'], 'a.txt'));
  await press('Keep both');
  await expect.poll(names).toContain('a (3).txt');
  upload(new File(['newer'], 'a.txt'), new File(['newer'], 'b'));
  await press('Keep all');
  await expect.poll(names).toHaveLength(6);
  const paths = ['a.txt', 'a (2).txt', 'a (3).txt', 'a (4).txt', 'b', 'b (2)'];
  const texts = await Promise.all(paths.map((path) => fs.readText(path)));
  expect(texts).toEqual(['old', 'old', 'new', 'newer', 'old', 'newer']);
});

test("chats' folders are hidden in any namespace, and a user's folders of the same names are not", async () => {
  const fs = memoryFs();
  const add = (options) =>
    createChat({ fs, ...options }).addMessage({ convId: 'c', message: { content: 'hi' } });
  await add({ namespace: 'support', space: 'ann' });
  const { names, press } = await open({ 'chat/drafts/essay.md': '', 'z.md': '' }, fs);
  await expect.poll(names).toEqual(['chat', 'z.md']);
  await add({ namespace: 'later' });
  await fs.writeFile('zz.md', '');
  await expect.poll(names).toEqual(['chat', 'z.md', 'zz.md']);
  await fs.writeFile('support/mine.md', '');
  await press(/^support/);
  await expect.poll(names).toEqual(['mine.md']);
});

test('10,000 entries render only those in sight, and the keyboard reaches the last', async () => {
  const { host, names } = await open(Object.fromEntries(range(10_000).map((n) => [`f${n}`, ''])));
  await expect.poll(names).toContain('f0');
  const scroller = host.querySelector('.cubby-scroll');
  scroller.scrollTop = 200_000;
  await expect.poll(names).toContain('f5005');
  expect(names().length).toBeLessThan(60);
  fireEvent.keyDown(host.querySelector('.cubby-entry-open'), { key: 'End' });
  await frames(3);
  expect(document.activeElement.querySelector('bdi').textContent).toBe('f9999');
  expect(offsetIn(scroller, document.activeElement)).toBeLessThan(scroller.clientHeight);
});
