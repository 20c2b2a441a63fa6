import { fireEvent, within } from '@testing-library/dom';
import { createChat, memoryFs } from 'cubbyfs';
import { ChatView } from 'cubbyfs/ui';
import { afterEach, expect, test, vi } from 'vitest';
import GroupChat from '../../stories/examples/GroupChat.tsx';
import { simulatedServer } from '../../stories/support/simulatedServer.ts';
import { range } from '../support/chats.js';
import { probeFrames } from '../support/frameProbe.js';
import { frames } from '../support/frames.js';
import { mount, mountChat } from '../support/mount.jsx';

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

/** A server's messages 1 to 300, of which the device has read 1 to 20 and holds the newest 50 too. */
async function openWithGap({ last = {}, ...options } = {}) {
  const all = range(300, 1).map((n) => ({ ...at(n), ...(n === 300 && last) }));
  const pages = [];
  const fetchOlder = vi.fn(({ oldest }) => {
    const page = all.filter(({ ts }) => ts < oldest.ts).slice(-50);
    return new Promise((resolve) => pages.push(() => resolve(page)));
  });
  const app = await open(all.slice(0, 20), { fetchOlder, ...options });
  const answer = async () => {
    await expect.poll(() => pages.length).toBe(1);
    pages.pop()();
  };
  // The list has asked for what lies before the first message.
  await answer();
  await expect.poll(() => app.state().hasOlder).toBe(false);
  fetchOlder.mockClear();
  await app.chat.putMessages({ convId, messages: all.slice(-50), gapBefore: true });
  await within(app.log).findByText('m251');
  return { ...app, fetchOlder, answer };
}

test('a gap fills above the reader with no jump, and the line of new messages waits for the first of them', async () => {
  const { log, rowOf, answer, fetchOlder, screen } = await openWithGap();
  const line = () => log.querySelector('.cubby-unread-line');
  await within(log).findByRole('status');
  expect([line(), within(log).queryByText('m20')]).toEqual([null, null]);
  const row = rowOf('m252');
  const tops = probeFrames(() => row.getBoundingClientRect().top);
  await expect.poll(() => tops.length).toBeGreaterThan(0);
  await answer();
  await within(log).findByText('m201');
  await frames(5);
  tops.stop();
  expect(Math.max(...tops) - Math.min(...tops)).toBeLessThanOrEqual(1);
  expect([line(), fetchOlder.mock.calls.length]).toEqual([null, 1]);
  await screen.findByRole('img', { name: '100+ unread' });
  for (const n of [151, 101, 51, 1]) {
    log.scrollTop = 0;
    await answer();
    await within(log).findByText(`m${n}`);
  }
  await expect.poll(() => line()?.nextElementSibling.nextElementSibling).toBe(rowOf('m21'));
  expect(screen.queryByText('Some messages here are not loaded.')).toBeNull();
});

test('the older side of a gap says so, and its button leads to the newer side', async () => {
  const { log, state } = await openWithGap();
  await state().jumpTo(20);
  const button = await within(log).findByRole('button', { name: 'Show later messages' });
  expect(within(log).queryByText('m251')).toBeNull();
  button.click();
  await within(log).findByText('m251');
});

test('a click on a quote goes to the original, which is fetched if need be', async () => {
  const { log, state, answer, rowOf } = await openWithGap({ last: { $replyTo: 'k160' } });
  await answer();
  await within(log).findByText('m201');
  await state().jumpToLatest();
  (await within(log).findByRole('button', { name: 'Show the original message' })).click();
  await answer();
  await expect.poll(() => log.querySelector('[data-highlighted]')?.textContent).toContain('m160');
  const [row, box] = [rowOf('m160'), log].map((each) => each.getBoundingClientRect());
  expect([row.top >= box.top, row.bottom <= box.bottom]).toEqual([true, true]);
});

test('Reply quotes a message in the composer and on what is sent, and Escape ends it', async () => {
  const { screen, rowOf, state } = await open([at(1)], { deliver() {} });
  const field = screen.getByRole('textbox', { name: 'Message' });
  const quote = () => screen.queryByRole('group', { name: 'Replying to' })?.textContent;
  const reply = async () => {
    (await within(rowOf('m1')).findByRole('button', { name: 'Reply' })).click();
    await expect.poll(quote).toBe(`${blue.name} m1`);
  };
  await reply();
  expect(document.activeElement).toBe(field);
  fireEvent.keyDown(field, { key: 'Escape' });
  await expect.poll(quote).toBeUndefined();
  await reply();
  fireEvent.change(field, { target: { value: 'Yes' } });
  screen.getByRole('button', { name: 'Send' }).click();
  await expect
    .poll(() => state().messages[1])
    .toMatchObject({ id: 2, content: 'Yes', $replyTo: 'k1' });
  await expect
    .poll(() => [quote(), rowOf('Yes').querySelector('.cubby-quote').textContent])
    .toEqual([undefined, `${blue.name} m1`]);
});

test('a deletion shows as waiting, and when it is refused the message is back with the reason', async () => {
  let answer;
  const deliverChange = () => new Promise((resolve) => (answer = resolve));
  const { log, rowOf } = await open([at(1, me)], { deliver() {}, deliverChange });
  (await within(rowOf('m1')).findByRole('button', { name: 'Delete' })).click();
  (
    await within(await within(log).findByRole('group')).findByRole('button', { name: 'Delete' })
  ).click();
  await within(log).findByText('Deleting a message…');
  expect(within(log).queryByText('m1')).toBeNull();
  await expect.poll(() => answer).toBeDefined();
  answer({ refused: 'Too old.' });
  await within(log).findByText('The change was refused. Too old.');
  within(rowOf('m1')).getByRole('button', { name: 'Dismiss' }).click();
  await expect.poll(() => log.textContent).not.toContain('refused');
});

test('with deliver and no deliverChange, a message that was sent offers neither Edit nor Delete', async () => {
  const { rowOf } = await open([at(1, me), { ...at(2, me), $delivery: 'failed' }], {
    deliver() {},
  });
  const buttons = (text) =>
    ['Reply', 'Edit', 'Delete'].filter((name) =>
      within(rowOf(text)).queryByRole('button', { name }),
    );
  await expect.poll(() => ['m1', 'm2'].map(buttons)).toEqual([['Reply'], ['Reply', 'Delete']]);
});

test('the components call the latest actions of the chat that they are given', async () => {
  const calls = [];
  function Wrapped({ chat }) {
    const { draft } = chat;
    const wrap = (name) => [name, (...given) => (calls.push([name, draft]), chat[name](...given))];
    const wrappers = Object.fromEntries(['send', 'sendUpdate', 'select'].map(wrap));
    const ListFooter = ({ convId: id }) => `footer of ${id}`;
    return <ChatView chat={{ ...chat, ...wrappers }} components={{ ListFooter }} />;
  }
  const options = { me, order: 'time', convId, deliver() {}, deliverChange() {} };
  const { host, state } = await mountChat(Wrapped, options);
  const screen = within(host);
  fireEvent.change(screen.getByRole('textbox', { name: 'Message' }), { target: { value: 'Hi' } });
  screen.getByRole('button', { name: 'Send' }).click();
  (await screen.findByRole('button', { name: 'Edit' })).click();
  fireEvent.change(await screen.findByRole('textbox', { name: 'Edit message' }), {
    target: { value: 'Ho' },
  });
  screen.getByRole('button', { name: 'Save' }).click();
  await expect.poll(() => state().messages[0].content).toBe('Ho');
  screen.getByText('footer of c');
  screen.getByRole('button', { name: 'New chat' }).click();
  expect(calls).toEqual([
    ['send', 'Hi'],
    ['sendUpdate', ''],
    ['select', ''],
  ]);
});

test('in the group chat story, a message is only in the room where it was sent', async () => {
  const [fs, server] = [memoryFs(), simulatedServer()];
  const chat = createChat({ fs, order: 'time' });
  await chat.putMessages({ convId: 'work', messages: server.pageOf('work') });
  const screen = within(mount(<GroupChat fs={fs} server={server} />).host);
  await within(screen.getByRole('log')).findByText('It is out.');
  fireEvent.change(screen.getByRole('textbox', { name: 'Message' }), {
    target: { value: 'Well done' },
  });
  screen.getByRole('button', { name: 'Send' }).click();
  // The receipt is the last event of all.
  await expect
    .poll(() => screen.queryByRole('img', { name: 'Read' }), { timeout: 30_000 })
    .toBeTruthy();
  expect(
    (await chat.search({ query: 'Well done' }))
      .map((hit) => hit.message && hit.convId)
      .filter(Boolean),
  ).toEqual(['work']);
});
