// What the reader sees, and where the focus is, after an action that could lose either.
import { fireEvent, within } from '@testing-library/dom';
import { ChatView, MessageList } from 'cubbyfs/ui';
import { expect, onTestFinished, test, vi } from 'vitest';
import { manualSource, range } from '../support/chats.js';
import { driftOf, frames, gapAtEnd, offsetIn } from '../support/frames.js';
import { mountChat, unevenMessages } from '../support/mount.jsx';

const convId = 'c';
const find = (scope, role, name) => within(scope).findByRole(role, { name }, { timeout: 15_000 });
const press = async (scope, name) => (await find(scope, 'button', name)).click();
const focusedId = () => Number(document.activeElement.dataset.messageId);

test.each([
  [10_000, 5001],
  [40, 21],
])(
  'of %i messages, stepping between the branches of number %i keeps the place',
  async (count, id) => {
    const { state, row, log, other } = await mountChat(MessageList, {
      messages: unevenMessages(count),
    });
    await other.addMessage({ convId, message: { content: 'Edited', parentId: id - 1 } });
    await state().jumpToLatest();
    await vi.waitUntil(() => row(count + 1) && gapAtEnd(log) <= 1, 15_000);
    await frames(3);
    const drift = await driftOf(
      () => offsetIn(log, row(id - 1)),
      async () => {
        await press(row(count + 1), 'Previous branch');
        await vi.waitUntil(() => row(id), 15_000);
        await frames(5);
      },
    );
    expect(drift).toBeLessThanOrEqual(1);

    // Back at the end of the short branch, the list follows again.
    await press(row(id), 'Next branch');
    await vi.waitUntil(() => row(count + 1) && !state().hasNewer, 15_000);
    await frames(5);
    await other.addMessage({
      convId,
      message: { role: 'assistant', content: 'long\n\n'.repeat(30) },
    });
    await expect.poll(() => row(count + 2) && gapAtEnd(log)).toBeLessThanOrEqual(1);
  },
);

test('Home and End go to the real ends of 10,000 messages, from a row or from the list', async () => {
  const { row, log } = await mountChat(MessageList, { messages: unevenMessages(10_000) });
  for (const from of [() => row(10_000), () => log]) {
    fireEvent.keyDown(from(), { key: 'Home' });
    await expect.poll(() => [focusedId(), log.scrollTop]).toEqual([1, 0]);
    fireEvent.keyDown(document.activeElement, { key: 'End' });
    await expect.poll(() => [focusedId(), gapAtEnd(log) <= 1]).toEqual([10_000, true]);
  }
});

test('a diagram that appears in a reply moves nothing in the list', async () => {
  const reply = manualSource();
  const { state, row, log, host } = await mountChat(MessageList, {
    messages: unevenMessages(20),
    respond: () => reply.source,
  });
  await state().send('Draw it');
  reply.push(`\`\`\`mermaid\nflowchart TD\n${range(9).join(' --> ')}`);
  await vi.waitUntil(
    () => host.querySelector('.cubby-diagram pre')?.textContent.endsWith('8'),
    15_000,
  );
  await frames(3);
  const drift = await driftOf(
    () => offsetIn(log, row(21)),
    async () => {
      reply.push('\n```\n');
      await vi.waitUntil(() => host.querySelector('.cubby-diagram img')?.naturalWidth, 30_000);
      await frames(3);
    },
  );
  expect(drift).toBeLessThanOrEqual(1);
  await state().stop();
});

test.each([320, 375, 430])(
  'at %i px, hits are on the screen beside an app’s own control',
  async (width) => {
    const Header = ({ children }) => (
      <>
        {children}
        <button>App menu</button>
      </>
    );
    const { host } = await mountChat(ChatView, {
      messages: unevenMessages(3),
      props: { components: { Header } },
      size: { width },
    });
    fireEvent.change(await find(host, 'searchbox'), { target: { value: 'word' } });
    const hit = await vi.waitUntil(() => host.querySelector('.cubby-hit'), 15_000);
    const [inner, outer] = [hit.getBoundingClientRect(), host.getBoundingClientRect()];
    expect(Math.min(inner.left - outer.left, outer.right - inner.right)).toBeGreaterThan(0);
    expect(inner.width).toBeGreaterThan(width - 60);
    expect(hit.textContent).toMatch(/…$/);
  },
);

test('pinning, renaming and archiving leave a conversation’s date', async () => {
  const { host, other } = await mountChat(ChatView, { messages: unevenMessages(2) });
  const summary = () => other.getConversationPreview(convId);
  const { updatedAt } = await summary();
  const now = vi.spyOn(Date, 'now').mockReturnValue(updatedAt + 40 * 86_400_000);
  onTestFinished(() => now.mockRestore());
  const list = await find(host, 'navigation');
  for (const [action, fields] of [
    ['Pin', { pinned: true }],
    ['Unpin', { pinned: false }],
    ['Rename', { title: 'Other' }],
    ['Archive', { archived: true }],
  ]) {
    await press(list, /^Actions for/);
    await press(list, action);
    if (fields.title) {
      fireEvent.change(await find(list, 'textbox'), { target: { value: fields.title } });
      await press(list, 'Save');
    }
    await expect.poll(summary).toMatchObject(fields);
    expect((await summary()).updatedAt).toBe(updatedAt);
  }
});

test.each(['work', 'Archived'])(
  'a new chat is listed, though “%s” filtered the list',
  async (filter) => {
    const { host, other, state } = await mountChat(ChatView, { messages: unevenMessages(2) });
    await other.updateConversation(convId, { tags: ['work'] });
    const list = await find(host, 'navigation');
    await press(list, filter);
    await within(list).findByRole('button', { name: filter, pressed: true }, { timeout: 15_000 });
    await press(list, 'New chat');
    await state().send('Fresh');
    await expect.poll(() => list.querySelector('[data-active]')?.textContent).toContain('Fresh');
  },
);

test('an app’s own controls look in a slot or in renderPart as they do outside', async () => {
  const html =
    '<button>a</button><button disabled>b</button><input><textarea></textarea><small>c</small>';
  const Own = () => <div data-own dangerouslySetInnerHTML={{ __html: html }} />;
  const { host } = await mountChat(ChatView, {
    messages: [{ role: 'assistant', content: 'Hi' }],
    props: { renderPart: () => <Own />, components: { SidebarFooter: Own, ComposerTools: Own } },
  });
  // What any content inherits from its surroundings is the same on both sides.
  const inside = [...host.querySelectorAll('[data-own]')];
  const outside = document.body.appendChild(inside[0].cloneNode(true));
  onTestFinished(() => outside.remove());
  for (const { style } of [outside, ...inside])
    Object.assign(style, { font: '16px serif', color: 'black', colorScheme: 'light' });
  const NAMES =
    'borderTopWidth paddingLeft backgroundColor color fontSize fontFamily opacity boxSizing';
  const looks = ({ children }) =>
    [...children].map((each) => NAMES.split(' ').map((name) => getComputedStyle(each)[name]));
  expect(inside.map(looks)).toEqual(range(3).map(() => looks(outside)));
});

test('when an app’s button goes with the change that it made, its row takes the focus', async () => {
  const MessageFooter = ({ message }) => !message.isLiked && <button>Like</button>;
  const { row, other } = await mountChat(MessageList, {
    messages: unevenMessages(1),
    props: { components: { MessageFooter } },
  });
  const like = await find(row(1), 'button', 'Like');
  like.focus();
  // A window in the background gets no focus events.
  fireEvent.focusIn(like);
  await other.updateMessage({ convId, id: 1, patch: { isLiked: true } });
  await expect.poll(focusedId).toBe(1);
});
