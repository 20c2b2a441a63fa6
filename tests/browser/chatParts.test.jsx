import { fireEvent, within } from '@testing-library/dom';
import { createChat, importChats, memoryFs } from 'cubbyfs';
import { createSync } from 'cubbyfs/sync';
import { ChatView } from 'cubbyfs/ui';
import { expect, test, vi } from 'vitest';
import { SAMPLE_ANSWER } from '../../demo/sampleAnswer';
import { filesHolding, manualSource, range } from '../support/chats.js';
import { driftOf, frames, gapAtEnd, nextFrame, trackFirstVisible } from '../support/frames.js';
import { mountChat, unevenMessages } from '../support/mount.jsx';

const convId = 'c';
const reply = (...parts) => ({ role: 'assistant', parts });
const text = (text) => ({ type: 'text', text });
const button = (scope, name) => within(scope).findByRole('button', { name }, { timeout: 15_000 });
const press = async (scope, name) => (await button(scope, name)).click();

async function open({ props, ...options }) {
  const app = await mountChat(ChatView, { ...options, props: { markdown: true, ...props } });
  await expect.poll(() => app.log.textContent).not.toContain('Loading…');
  const texts = (selector) =>
    [...app.host.querySelectorAll(selector)].map((each) => each.textContent);
  return { ...app, texts };
}

test('only the assistant’s text is Markdown, and its preview and announcement have no marks', async () => {
  const { state, texts } = await open({ respond: () => '## Plan **now**' });
  await state().send('**mine**');
  await expect.poll(() => texts('[aria-live="polite"]')).toEqual(['Assistant: Plan now']);
  await expect.poll(() => texts('.cubby-conversation-preview')).toEqual(['Plan now']);
  expect([texts('.cubby-text'), texts('article h2 strong')]).toEqual([
    ['**mine**', 'Plan now'],
    ['now'],
  ]);
});

test.each([
  [{ markdown: false }, '**a**'],
  [{ renderMessage: ({ content }) => `(${content})` }, '(**a**)'],
  [{ renderPart: () => undefined }, 'a'],
  [{ renderPart: (part, { id }) => `${id} ${part.text}` }, '1 **a**'],
])('adjacent text parts are drawn as one text, with %o', async (props, expected) => {
  const { texts } = await open({ messages: [reply(text('**a'), text('**'))], props });
  expect(texts('.cubby-bubble')).toEqual([expected]);
});

test('reasoning is open while it streams, and the first reply has a preview', async () => {
  const { source, push } = manualSource();
  const { state, host, texts } = await open({ respond: () => source });
  await state().send('q');
  push({ type: 'reasoning', text: 'Let me **see' });
  await expect.poll(() => texts('details[open] strong')).toEqual(['see']);
  push(text('So **far'));
  await expect.poll(() => texts('.cubby-conversation-preview')).toEqual(['So far']);
  await expect.poll(() => host.querySelector('details').open).toBe(false);
});

test('calls, sources, pictures, files, the model and its usage each have a view', async () => {
  const source = { type: 'source-url', url: 'https://a.test/b', title: 'A page' };
  const { row, texts } = await open({
    messages: [
      reply(
        {
          type: 'tool-add',
          toolCallId: 'a',
          state: 'output-available',
          input: 'one',
          output: 'two',
        },
        { type: 'tool-bad', toolCallId: 'b', state: 'output-error', input: {}, errorText: 'No.' },
        source,
        source,
        { type: 'source-url', url: 'javascript:a', title: 'Trap' },
        { type: 'file', mediaType: 'image/png', url: 'data:image/png;base64,' },
        { type: 'file', mediaType: 'image/png', url: 'https://a.test/c.png' },
        { type: 'file', mediaType: 'text/html', url: 'data:text/html,a', filename: 'a.html' },
      ),
    ],
  });
  expect(texts('summary')).toEqual(['Tool: addDone', 'Tool: badFailed']);
  row(1).querySelector('summary').click();
  await expect.poll(() => texts('.cubby-value')).toEqual(['Inputone', 'Resulttwo']);
  expect([...row(1).querySelectorAll('a, img')].map((each) => each.href ?? each.src)).toEqual([
    'data:image/png;base64,',
    'data:application/octet-stream,a',
    'https://a.test/b',
  ]);
});

test('a reply cut by length goes on in the same message, and shows its model and usage on request', async () => {
  const answers = [
    ['One', 'length'],
    [' two', 'stop'],
  ].map(([content, finish_reason]) => ({
    model: 'tiny',
    choices: [{ index: 0, message: { role: 'assistant', content }, finish_reason }],
    usage: { prompt_tokens: 3, completion_tokens: 1 },
  }));
  const { state, host, row, texts } = await open({ respond: () => answers.shift() });
  await state().send('q');
  await press(host, 'Continue');
  await expect
    .poll(() => [texts('.cubby-text'), state().isReplying])
    .toEqual([['q', 'One two'], false]);
  expect(row(2).innerText).not.toMatch(/Continue|tiny/);
  await press(row(2), 'Model and usage');
  await expect.poll(() => row(2).innerText).toContain('tiny · 6 tokens in, 2 out');
});

test('Markdown that streams keeps the list at its end, or the reader’s place, in every frame', async () => {
  const { source, push } = manualSource();
  const { state, log, row } = await open({ messages: unevenMessages(20), respond: () => source });
  await state().send('q');
  push('Start\n\n');
  await expect.poll(() => row(22)?.textContent).toContain('Start');
  await frames(2);
  async function stream() {
    for (const piece of `${SAMPLE_ANSWER}\n`.repeat(2).match(/[^]{1,45}/g))
      await nextFrame(push(piece));
  }
  expect(await driftOf(() => gapAtEnd(log), stream)).toBeLessThanOrEqual(1);
  await expect.poll(() => !!log.querySelector('math')).toBe(true);
  log.scrollTop -= 200;
  await frames(3);
  expect(await driftOf(trackFirstVisible(log, 'article p'), stream)).toBeLessThan(1);
});

test('a hundred attachments are read as they come into view', async () => {
  const $attachments = range(100).map(
    (n) =>
      new File(['<svg xmlns="http://www.w3.org/2000/svg"/>'], `${n}`, { type: 'image/svg+xml' }),
  );
  const { log } = await open({ messages: [{ $attachments }] });
  const isShown = (n) => !!log.querySelector(`img[alt="${n}"]`);
  await expect.poll(() => isShown(99)).toBe(true);
  expect(log.querySelectorAll('img').length).toBeLessThan(30);
  log.scrollTop = 0;
  await expect.poll(() => isShown(0)).toBe(true);
});

test('editing a reply keeps the order of its parts', async () => {
  const call = { type: 'tool-a', toolCallId: 'a', state: 'output-available', output: 1 };
  const { row, texts } = await open({ messages: [reply(text('Before'), call, text('After'))] });
  await press(row(1), 'Edit');
  fireEvent.change(await within(row(1)).findByLabelText('Edit message'), {
    target: { value: 'Before\n\nLater' },
  });
  await press(row(1), 'Save');
  await expect.poll(() => texts('.cubby-bubble > *')).toEqual(['Before', 'Tool: aDone', 'Later']);
});

test('an imported turn of thoughts, a recap and an answer is one row, and is deleted as one', async () => {
  const node = (parent, role, content) => ({ parent, message: { author: { role }, content } });
  const mapping = {
    q: node(null, 'user', { content_type: 'text', parts: ['Why?'] }),
    t: node('q', 'assistant', {
      content_type: 'thoughts',
      thoughts: [{ content: 'a' }, { content: 'b' }],
    }),
    r: node('t', 'assistant', { content_type: 'reasoning_recap', content: 'Thought for 2s' }),
    a: node('r', 'assistant', { content_type: 'text', parts: ['Because.'] }),
  };
  const fs = memoryFs();
  await importChats(createChat({ fs }), [
    new File(
      [JSON.stringify([{ id: 'g', title: 'T', current_node: 'a', mapping }])],
      'conversations.json',
    ),
  ]);
  const { rows, state } = await open({ fs, convId: 'chatgpt-g' });
  expect(rows().map((row) => row.innerText.trim().split(/\n+/).slice(0, -1))).toEqual([
    ['Why?'],
    ['Reasoning', 'Because.'],
  ]);
  await press(rows()[1], 'Delete');
  await press(await within(rows()[1]).findByRole('group', { name: 'Delete for good?' }), 'Delete');
  await expect.poll(() => state().messages.length).toBe(1);
});

test('each slot gets its data and the default, and a suggestion is sent', async () => {
  const slot = (name, dataOf) =>
    function Slot({ children, ...data }) {
      return (
        <>
          <i data-slot={name}>{dataOf(data)}</i>
          {children}
        </>
      );
    };
  const components = Object.fromEntries(
    Object.entries({
      Header: ({ title }) => title,
      Empty: ({ suggestions }) => suggestions[0],
      Avatar: ({ message }) => message.role,
      MessageActions: ({ message }) => message.id,
      MessageFooter: ({ message }) => message.content,
      ConversationItem: ({ conversation, isActive }) => `${conversation.title} ${isActive}`,
      SidebarFooter: () => 'footer',
      ComposerTools: (data) => data.convId,
    }).map(([name, dataOf]) => [name, slot(name, dataOf)]),
  );
  const { host, texts } = await open({ convId, props: { components, suggestions: ['Hi'] } });
  expect(texts('[data-slot="Empty"]')).toEqual(['Hi']);
  await press(host, 'Hi');
  await expect
    .poll(() => texts('[data-slot]'))
    .toEqual(['Hi', 'Hi true', 'footer', 'user', 'Hi', '1', convId]);
  for (const name of ['Attach files', 'Edit', 'Actions for Hi']) await button(host, name);
});

test('a question cannot be edited to nothing', async () => {
  const respond = vi.fn();
  const { row, state } = await open({ messages: [{ content: 'q' }], respond });
  await press(row(1), 'Edit');
  fireEvent.change(await within(row(1)).findByLabelText('Edit message'), {
    target: { value: ' ' },
  });
  await press(row(1), 'Save');
  await frames(3);
  expect([
    state().messages.map(({ content }) => content),
    respond.mock.calls,
    row(1).querySelector('textarea').value,
  ]).toEqual([['q'], [], ' ']);
});

test('a question that is edited far from the end is in view, with its reply', async () => {
  const { state, row, log, texts } = await open({
    messages: unevenMessages(600),
    respond: () => 'Anew',
  });
  await state().jumpTo(101);
  await expect.poll(() => row(101)).not.toBeNull();
  await press(row(101), 'Edit');
  fireEvent.change(await within(row(101)).findByLabelText('Edit message'), {
    target: { value: 'Changed' },
  });
  await press(row(101), 'Save');
  await expect
    .poll(() => [texts('.cubby-text').slice(-2), gapAtEnd(log) <= 1])
    .toEqual([['Changed', 'Anew'], true]);
});

test('deleting one of two replies leaves no stepper on the next question, and both branches in reach', async () => {
  const answer = (content) => ({ role: 'assistant', content, parentId: 1 });
  const { other, row, host, texts } = await open({
    messages: [{ content: 'q' }, answer('a'), answer('b'), { content: 'next' }],
  });
  await other.deleteMessage({ convId, id: 3 });
  await button(row(4), 'Other branch');
  expect(texts('.cubby-branches')).toEqual([]);
  for (const shown of ['a', 'next']) {
    await press(host, 'Other branch');
    await expect.poll(() => texts('.cubby-text')).toEqual(['q', shown]);
  }
});

/** Presses Enter on another question, which must start no reply, and then Stop. */
async function expectOneStoppedReply(host, state) {
  const field = within(host).getByRole('textbox', { name: 'Message' });
  fireEvent.change(field, { target: { value: 'again' } });
  fireEvent.keyDown(field, { key: 'Enter' });
  await press(host, 'Stop');
  await expect
    .poll(() => state().messages.map(({ status }) => status))
    .toEqual([undefined, 'stopped']);
}

test('Stop ends a reply that another tab is writing, and Enter starts no second one', async () => {
  const { source, push } = manualSource();
  const { other, host, state } = await open({
    messages: [{ content: 'q' }],
    respond: () => 'second',
  });
  const writing = other.streamMessage({ convId, source });
  push('so far');
  await button(host, 'Stop');
  await expectOneStoppedReply(host, state);
  await writing;
});

test('after a remount, Stop ends the reply that began before it, and Enter starts no second one', async () => {
  const { source, push } = manualSource();
  const respond = vi.fn(() => source);
  const { host, state, remount, texts } = await open({ respond, convId });
  await state().send('q');
  push('so far');
  await expect.poll(() => texts('.cubby-text')).toEqual(['q', 'so far']);
  remount();
  push(' and on');
  await expect.poll(() => texts('.cubby-text')).toEqual(['q', 'so far and on']);
  await expectOneStoppedReply(host, state);
  expect(respond.mock.calls.map(([{ signal }]) => signal.aborted)).toEqual([true]);
});

test('what sync brings shows live, and moves nothing under the reader', async () => {
  const { other, log, row, state } = await open({ messages: unevenMessages(40) });
  const [remote, far] = [memoryFs(), createChat({ fs: memoryFs() })];
  const [here, there] = [other, far].map((chat) => createSync({ remote, chat }));
  for (const sync of [here, there]) await sync.run();
  row(20).scrollIntoView();
  await frames(3);

  await far.updateMessage({ convId, id: 10, patch: { content: 'longer '.repeat(300) } });
  await far.deleteMessage({ convId, id: 12 });
  await far.addMessages({ convId, messages: unevenMessages(5) });
  await there.run();
  const drift = await driftOf(trackFirstVisible(log, '[data-message-id]'), async () => {
    await here.run();
    await expect.poll(() => state().messages.length).toBe(44);
  });
  expect(drift).toBeLessThan(1);
  expect([row(10).textContent.includes('longer'), row(12), !!row(45)]).toEqual([true, null, true]);
});

test('a hit on line 121 of a long message is marked and in view', async () => {
  const content = range(300, 1)
    .map((n) => (n === 121 ? 'the **Café** (x)' : `line ${n}`))
    .join('\n');
  const { host, log } = await open({
    messages: [{ role: 'assistant', content }, ...unevenMessages(80)],
  });
  fireEvent.change(within(host).getByRole('searchbox'), { target: { value: 'cafe' } });
  await press(host, /Café/);
  await expect.poll(() => log.querySelector('mark')?.textContent).toBe('Café');
  await frames(3);
  const top =
    log.querySelector('mark').getBoundingClientRect().top - log.getBoundingClientRect().top;
  expect([top > 0, top < log.clientHeight - 20]).toEqual([true, true]);
});

test('the archive has a heading, and what is sent from there shows in the main list', async () => {
  const { host, other, state, texts } = await open({ convId, messages: [{ content: 'old' }] });
  await other.updateConversation(convId, { archived: true });
  for (const [opens, previews] of [
    [convId, ['a']],
    [null, ['a', 'a']],
  ]) {
    await press(host, 'Archived');
    await within(host).findByRole('heading', { name: 'Archived' });
    await state().select(opens);
    await state().send('a');
    await expect
      .poll(() => [texts('.cubby-list-title'), texts('.cubby-conversation-preview')])
      .toEqual([[], previews]);
  }
});

test('when midnight passes, today’s messages and conversations become yesterday’s', async () => {
  const { texts } = await open({ messages: [{ content: 'a' }] });
  expect(texts('.cubby-group, .cubby-day')).toEqual(['Today', 'Today']);
  const now = vi.spyOn(Date, 'now').mockReturnValue(new Date().setHours(24, 1));
  await expect.poll(() => texts('.cubby-group, .cubby-day')).toEqual(['Yesterday', 'Yesterday']);
  now.mockRestore();
});

test('a damaged conversation offers Repair, which brings back what can be read', async () => {
  const fs = memoryFs();
  await createChat({ fs }).addMessages({
    convId: 'd',
    messages: ['first', 'second', 'third'].map((content) => ({ content })),
  });
  const [path] = await filesHolding(fs, 'second');
  await fs.writeFile(path, (await (await fs.getFile(path)).text()).replace('"second"', '?second?'));
  const { host, state, texts } = await open({ fs, convId: null });
  await state().select('d');
  await press(await within(host).findByRole('alert'), 'Repair');
  await expect
    .poll(() => [texts('.cubby-text'), texts('[role="alert"]')])
    .toEqual([['first', 'third'], []]);
});
