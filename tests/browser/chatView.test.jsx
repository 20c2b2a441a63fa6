import { fireEvent, within } from '@testing-library/dom';
import { createChat, FsError, memoryFs } from 'cubbyfs';
import { ChatView, ConversationList } from 'cubbyfs/ui';
import { expect, test, vi } from 'vitest';
import { contents, convIds, filesHolding, manualSource, range } from '../support/chats.js';
import { firstTaskAfterFrame, frames, gapAtEnd } from '../support/frames.js';
import { mountChat, unevenMessages } from '../support/mount.jsx';

const convId = 'c';
const SVG =
  '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><script>secret</script></svg>';
const press = async (scope, name) =>
  (await within(scope).findByRole('button', { name }, { timeout: 15_000 })).click();

async function open(options) {
  const app = await mountChat(ChatView, options);
  const field = within(app.host).getByRole('textbox', { name: 'Message' });
  const type = (value) => fireEvent.change(field, { target: { value } });
  const send = (text) => (type(text), fireEvent.keyDown(field, { key: 'Enter' }));
  const texts = () => app.rows().map((row) => row.querySelector('.cubby-text')?.textContent);
  return { ...app, field, type, send, texts };
}

/** Firefox empties the files of a ClipboardEvent that a script makes. */
function fireWith(target, type, property, files) {
  const event = new Event(type, { bubbles: true, cancelable: true });
  target.dispatchEvent(Object.assign(event, { [property]: { files, types: ['Files'] } }));
}

test('Enter sends, unless it confirms IME input or Shift is held', async () => {
  const { field, type, state } = await open();
  type('你好');
  for (const extra of [{ isComposing: true }, { keyCode: 229 }, { shiftKey: true }]) {
    fireEvent.keyDown(field, { key: 'Enter', ...extra });
  }
  expect(state().messages).toEqual([]);
  await frames(1);
  fireEvent.keyDown(field, { key: 'Enter' });
  expect(contents(state().messages)).toEqual(['你好']);
  await expect.poll(() => field.value).toBe('');
});

test('the composer grows with its text up to a limit, and the list stays at its end', async () => {
  const { field, type, log } = await open({ messages: unevenMessages(50) });
  const heights = [];
  for (const lines of [1, 4, 50, 100]) {
    type(range(lines).join('\n'));
    await frames(2);
    heights.push(field.offsetHeight);
    expect(gapAtEnd(log)).toBeLessThanOrEqual(1);
  }
  expect([heights[1] > heights[0] * 2.5, heights[2] > heights[1], heights[3]]).toEqual([
    true,
    true,
    heights[2],
  ]);
});

test('pasted and dropped files are sent, shown without the power to run, and erased', async () => {
  const { host, field, row, fs } = await open();
  fireWith(field, 'paste', 'clipboardData', [new File([SVG], 'a.svg', { type: 'image/svg+xml' })]);
  await within(host).findByText('a.svg');
  fireWith(field, 'drop', 'dataTransfer', [
    new File(['<script>secret</script>'], '<b>.html', { type: 'text/html' }),
  ]);
  await within(host).findByText('<b>.html');
  await press(host, 'Send');
  await expect.poll(() => row(1)?.querySelector('img')?.naturalWidth).toBeGreaterThan(0);
  await expect.poll(() => row(1).querySelectorAll('a[href]').length).toBe(2);
  const [image, link] = row(1).querySelectorAll('a');
  expect([image.href.slice(0, 5), link.download]).toEqual(['data:', '<b>.html']);
  expect((await (await fetch(link.href)).blob()).type).toBe('application/octet-stream');
  await press(row(1), 'Delete');
  await press(await within(host).findByRole('group', { name: 'Delete for good?' }), 'Delete');
  await expect.poll(() => filesHolding(fs, 'secret')).toEqual([]);
});

test('a message that cannot be stored stays, marked, and Retry stores it', async () => {
  const { fs, send, rows, other, texts } = await open({ convId });
  const failing = vi.spyOn(fs, 'batch').mockRejectedValue(new FsError('QUOTA_EXCEEDED'));
  await frames(1);
  send('kept');
  await expect.poll(() => rows()[0]?.textContent).toContain('Not saved. Storage is full.');
  failing.mockRestore();
  await press(rows()[0], 'Retry');
  await expect.poll(async () => contents(await other.loadHistory({ convId }))).toEqual(['kept']);
  await expect.poll(texts).toEqual(['kept']);
});

test('regenerating and editing start branches, which can be stepped between', async () => {
  let count = 0;
  const respond = async ({ history }) => `${contents(await history())} ${++count}`;
  const { host, send, row, texts } = await open({ respond });
  send('q');
  await expect.poll(texts).toEqual(['q', 'q 1']);
  await press(row(2), 'Regenerate');
  await expect.poll(texts).toEqual(['q', 'q 2']);
  await press(row(1), 'Edit');
  fireEvent.change(await within(host).findByLabelText('Edit message'), { target: { value: 'r' } });
  await press(row(1), 'Save');
  await expect.poll(texts).toEqual(['r', 'r 3']);
  await press(row(4), 'Previous branch');
  await expect.poll(texts).toEqual(['q', 'q 2']);
  await press(row(3), 'Previous branch');
  await expect.poll(texts).toEqual(['q', 'q 1']);
  expect(row(2).textContent).toContain('1 / 2');
});

test('an edited question keeps its custom fields and its other parts', async () => {
  const file = { type: 'file', url: 'data:,a' };
  const parts = [file, { type: 'text', text: 'q' }];
  const { host, row, other } = await open({
    respond: () => undefined,
    messages: [{ key: 'k', model: 'small', parts }],
  });
  await expect.poll(() => row(1)).not.toBe(null);
  await press(row(1), 'Edit');
  fireEvent.change(await within(host).findByLabelText('Edit message'), { target: { value: 'r' } });
  await press(row(1), 'Save');
  await expect.poll(() => row(2)).not.toBe(null);
  expect(await other.loadHistory({ convId })).toMatchObject([
    { id: 2, content: 'r', model: 'small', parts: [file, { type: 'text', text: 'r' }] },
  ]);
});

test('Stop ends a reply and keeps its text', async () => {
  const { source, push } = manualSource();
  const { host, send, row, texts } = await open({ respond: () => source });
  send('q');
  push('so far');
  await expect.poll(texts).toEqual(['q', 'so far']);
  await press(host, 'Stop');
  await expect.poll(() => row(2).textContent).toContain('so farStopped.');
});

test('a conversation can be renamed, pinned, archived and deleted', async () => {
  const { host, other } = await open({
    messages: [{ content: 'preview' }],
    props: { labels: { pin: 'Épingler' } },
  });
  await other.createConversation({ convId: 'newer' });
  const items = () => [...host.querySelectorAll('[data-conversation-id]')];
  const order = () => items().map((item) => item.dataset.conversationId);
  const item = () => items()[order().indexOf(convId)];
  const choose = async (name) => (await press(item(), /^Actions for/), press(item(), name));
  await expect.poll(order).toEqual(['newer', convId]);

  await choose('Rename');
  fireEvent.change(await within(item()).findByLabelText('Title'), {
    target: { value: '<b>Mine</b>' },
  });
  await press(item(), 'Save');
  await expect.poll(() => item().textContent).toBe('<b>Mine</b>preview');
  await choose('Épingler');
  await within(item()).findByRole('img', { name: 'Pinned' });
  await other.addMessage({ convId: 'newer', message: { content: 'bump' } });
  await within(host).findByText('bump');
  expect(order()).toEqual([convId, 'newer']);
  await choose('Archive');
  await expect.poll(order).toEqual(['newer']);
  await press(host, 'Archived');
  await expect.poll(order).toEqual([convId]);
  await choose('Delete');
  await press(await within(host).findByRole('group', { name: 'Delete for good?' }), 'Delete');
  await expect.poll(() => other.getConversationPreview(convId)).toBeNull();
});

test('scrolling the list pages to its end with no duplicate or gap, while the order changes in each frame', async () => {
  const fs = memoryFs();
  const seeder = createChat({ fs });
  for (const n of range(130)) await seeder.createConversation({ convId: `c${n}` });
  const { host, state } = await mountChat(ConversationList, { fs });
  const order = () => [...host.querySelectorAll('li')].map((item) => item.dataset.conversationId);
  for (let n = 0; n < 100 && state().hasMoreConversations; n++) {
    host.querySelector('.cubby-scroll').scrollTop = 1e6;
    await seeder.addMessage({ convId: `c${(n * 37) % 130}`, message: {} });
    await firstTaskAfterFrame();
    expect(new Set(order()).size).toBe(order().length);
  }
  expect(state().hasMoreConversations).toBe(false);
  await expect.poll(order).toEqual(convIds(await seeder.listConversations({ pageSize: 200 })));
});

test('at 360 px the list is behind a button, and nothing overflows', async () => {
  const { host, log, other } = await open({ messages: unevenMessages(9), size: { width: 360 } });
  await other.setConversationTitle(convId, 'x'.repeat(500));
  const list = host.querySelector('nav');
  await frames(3);
  expect([list.offsetWidth, log.offsetWidth, host.scrollWidth]).toEqual([0, 360, 360]);
  await press(host, 'Conversations');
  await expect.poll(() => [list.offsetWidth, host.scrollWidth]).toEqual([360, 360]);
  await press(list, 'New chat');
  await expect
    .poll(() => [list.offsetWidth, document.activeElement.ariaLabel])
    .toEqual([0, 'Message']);
});
