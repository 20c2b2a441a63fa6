import { within } from '@testing-library/dom';
import { FsError, memoryFs } from 'cubbyfs';
import { de, ja } from 'cubbyfs/locales';
import { ChatView, FileBrowser, LabelsProvider } from 'cubbyfs/ui';
import { expect, test } from 'vitest';
import { mount, mountChat } from '../support/mount.jsx';

const GermanChat = (props) => (
  <LabelsProvider labels={de} locale="de">
    <ChatView {...props} />
  </LabelsProvider>
);

test('texts and dates follow the provider, and a single label still wins', async () => {
  const { host } = await mountChat(GermanChat, {
    messages: [{ content: 'Hallo', ts: new Date(2020, 2, 5, 15, 4).getTime() }],
    props: { labels: { placeholder: 'Frag mich' } },
  });
  expect(within(host).getByRole('textbox', { name: 'Nachricht' }).placeholder).toBe('Frag mich');
  expect(host.textContent).toContain('5. März 2020');
  expect(host.textContent).toContain('15:04');
});

test('sizes follow the locale, also when it changes', async () => {
  const fs = memoryFs();
  await fs.writeFile('/a.bin', new Uint8Array(1500));
  const app = (labels, locale) => (
    <LabelsProvider {...{ labels, locale }}>
      <FileBrowser fs={fs} />
    </LabelsProvider>
  );
  const { host, render } = mount(app(de, 'de'));
  await expect.poll(() => host.textContent).toMatch(/1,5\skB/);
  render(app(ja, 'ja'));
  expect(host.textContent).toMatch(/1\.5\s?kB/i);
  within(host).getByRole('button', { name: ja.newFolder });
});

const refusing = () => Response.json({ error: { message: 'No credit left' } }, { status: 402 });
const page = () => new Response('<!doctype html>', { headers: { 'content-type': 'text/html' } });

test.each([
  ['a refusal', refusing, 'Der Server antwortete mit 402: No credit left'],
  ['a web page', page, de.answerUnreadable],
  ['no answer', () => new Response(''), de.answerEmpty],
  ['a wrong value', () => 7, de.errorUnknown],
  ['a fault in the app', (_, context) => context.missing.field, de.errorUnknown],
  ['a failure of storage', () => memoryFs().readFile('/secret/a'), de.errorNotFound],
])('%s from respond is worded for the user', async (_, respond, text) => {
  const { host, state } = await mountChat(GermanChat, { respond });
  await state().send('Hallo');
  await expect
    .poll(() => host.querySelector('.cubby-note > span')?.textContent)
    .toBe(`${de.failed} ${text}`);
});

test('a failure of storage shows neither its path nor its cause', async () => {
  const { host, state } = await mountChat(GermanChat, { messages: [{ content: 'Hallo' }] });
  state().report(new FsError('UNKNOWN', { path: '/chat/c', message: 'Failed with TypeError' }));
  await expect
    .poll(() => host.querySelector('.cubby-error > span')?.textContent)
    .toBe(de.errorUnknown);
});
