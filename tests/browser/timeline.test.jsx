import { fireEvent, within } from '@testing-library/dom';
import { createChat, memoryFs } from 'cubbyfs';
import { ChatView } from 'cubbyfs/ui';
import { afterEach, expect, test, vi } from 'vitest';
import { range } from '../support/chats.js';
import { probeFrames } from '../support/frameProbe.js';
import { frames } from '../support/frames.js';
import { mountChat } from '../support/mount.jsx';

const convId = 'c';
const [me, blue] = [{ id: 'me' }, { id: 'blue', name: '<b>Blue</b>' }];
const START = new Date(2026, 0, 15, 12).getTime();
const at = (n, $author = blue) => ({
  key: `k${n}`,
  ts: START + n * 1000,
  content: `m${n}`,
  $author,
});
afterEach(() => vi.restoreAllMocks());

async function open(messages, { readTo, ...options } = {}) {
  const fs = memoryFs();
  const chat = createChat({ fs, order: 'time', me });
  await chat.createConversation({ convId });
  await chat.putMessages({ convId, messages });
  await chat.markRead({ convId, key: readTo });
  const app = await mountChat(ChatView, { fs, me, order: 'time', convId, ...options });
  const rowOf = (text) => within(app.log).getByText(text).closest('article');
  const unread = async () => (await chat.getConversationPreview(convId)).unread;
  await frames(3);
  return {
    ...app,
    chat,
    rowOf,
    unread,
    screen: within(app.host),
    put: (...each) => chat.putMessages({ convId, messages: each }),
  };
}

test("a run shows its author's name once, as text, and only my messages can be changed", async () => {
  const { log, rowOf } = await open([at(1), at(2), { ...at(3, me), $delivery: 'read' }, at(4)]);
  expect([...log.querySelectorAll('.cubby-author')].map((each) => each.textContent)).toEqual([
    blue.name,
    blue.name,
  ]);
  expect(['m1', 'm2'].map((text) => !!rowOf(text).querySelector('.cubby-avatar'))).toEqual([
    true,
    false,
  ]);
  const buttons = (text) =>
    ['Edit', 'Delete'].filter((name) => within(rowOf(text)).queryByRole('button', { name }));
  await expect.poll(() => [buttons('m3'), buttons('m4')]).toEqual([['Edit', 'Delete'], []]);
  expect(within(rowOf('m3')).getByRole('img', { name: 'Read' })).toBeTruthy();
  const leftOf = (text) => within(log).getByText(text).getBoundingClientRect().left;
  expect(leftOf('m3')).toBeGreaterThan(leftOf('m4') + 100);
});

test('it opens at the line of new messages, and marks as read only what was on screen in a visible tab', async () => {
  const { log, unread, screen, put, state } = await open(
    range(200, 1).map((n) => at(n)),
    { readTo: 'k100' },
  );
  const [line, box] = [log.querySelector('.cubby-unread-line'), log].map((each) =>
    each.getBoundingClientRect(),
  );
  expect([line.top >= box.top, line.top < box.top + 100]).toEqual([true, true]);
  const lastSeen = [...log.querySelectorAll('article')].findLast(
    (row) => row.getBoundingClientRect().top <= box.bottom,
  );
  const left = 200 - Number(lastSeen.dataset.messageId);
  await expect.poll(unread).toBe(left);
  await screen.findByRole('img', { name: `${left} unread` });

  await state().jumpToLatest();
  await expect.poll(unread).toBe(0);
  const visibility = vi.spyOn(document, 'visibilityState', 'get').mockReturnValue('hidden');
  document.dispatchEvent(new Event('visibilitychange'));
  await put(...range(40, 201).map((n) => at(n)));
  await within(log).findByText('m240');
  await frames(30);
  expect(await unread()).toBe(40);
  visibility.mockRestore();
  document.dispatchEvent(new Event('visibilitychange'));
  await frames(30);
  expect(await unread()).toBeGreaterThan(30);
});

test('a late message above the reader moves nothing, in any frame', async () => {
  const { log, rowOf, put, screen } = await open(range(45, 1).map((n) => at(n, n % 4 ? blue : me)));
  log.scrollTop -= 300;
  await frames(10);
  const row = [...log.querySelectorAll('article')].find(
    (each) => each.getBoundingClientRect().top > log.getBoundingClientRect().top + 60,
  );
  const tops = probeFrames(() => row.getBoundingClientRect().top);
  await frames(2);
  await put(at(-7 * 86_400), at(3.5, { id: 'green' }), at(10.5));
  await expect.poll(() => rowOf('m10.5')).toBeTruthy();
  await frames(5);
  tops.stop();
  expect(Math.max(...tops) - Math.min(...tops)).toBeLessThanOrEqual(1);
  expect(screen.getByRole('navigation').textContent).toContain('m45');
});

test('a failure to fetch older messages is shown once, with a retry', async () => {
  const fetchOlder = vi
    .fn()
    .mockRejectedValueOnce(new Error('Offline'))
    .mockResolvedValueOnce([at(1)])
    .mockResolvedValue([]);
  const { log, state } = await open([at(2)], { fetchOlder });
  const alert = await within(log).findByRole('alert');
  await frames(10);
  expect([alert.textContent, fetchOlder.mock.calls.length]).toEqual([
    expect.stringContaining('Offline'),
    1,
  ]);
  within(alert).getByRole('button', { name: 'Retry' }).click();
  await within(log).findByText('m1');
  await expect.poll(() => state().hasOlder).toBe(false);
});

test('a message that was refused says "Not sent", and Retry sends it', async () => {
  const deliver = vi.fn().mockResolvedValueOnce({ $delivery: 'failed', $error: 'Muted' });
  const { log, state } = await open([], { deliver });
  await state().send('Hello');
  await expect.poll(() => log.textContent).toContain('Not sent. Muted');
  within(log).getByRole('button', { name: 'Retry' }).click();
  await expect.poll(() => within(log).queryByRole('img', { name: 'Sent' })).toBeTruthy();
});

test("a conversation's menu edits its tags, and a tag filters the list", async () => {
  const { screen, chat, host } = await open([at(1)]);
  await chat.createConversation({ convId: 'other', title: 'Other' });
  (await screen.findByRole('button', { name: 'Actions for Other' })).click();
  (await screen.findByRole('button', { name: 'Tags' })).click();
  const field = await screen.findByRole('textbox', { name: /^Tags/ });
  fireEvent.change(field, { target: { value: 'work, , home' } });
  fireEvent.submit(field.form);
  (await screen.findByRole('button', { name: 'work' })).click();
  await expect
    .poll(() =>
      [...host.querySelectorAll('[data-conversation-id]')].map(
        (each) => each.dataset.conversationId,
      ),
    )
    .toEqual(['other']);
  expect((await chat.getConversationPreview('other')).tags).toEqual(['work', 'home']);
});

test('messages that were missed, and are fetched after it has opened, get the line too', async () => {
  const { log, put, unread } = await open([at(1)]);
  await put(...range(80, 2).map((n) => at(n)));
  const line = () => log.querySelector('.cubby-unread-line');
  await expect.poll(line).toBeTruthy();
  await frames(30);
  const offset = line().getBoundingClientRect().top - log.getBoundingClientRect().top;
  expect([offset >= 0, offset < 100, (await unread()) > 40]).toEqual([true, true, true]);
});

test('a burst that is sent while the reader is there is followed, with no line', async () => {
  const { log, put, unread } = await open([at(1)]);
  await put(...range(80, 2).map((n) => ({ ...at(n), ts: Date.now() + n })));
  await within(log).findByText('m81');
  await expect.poll(unread).toBe(0);
  expect(log.querySelector('.cubby-unread-line')).toBeNull();
});
