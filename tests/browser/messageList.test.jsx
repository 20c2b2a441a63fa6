import { fireEvent, within } from '@testing-library/react';
import { memoryFs } from 'cubbyfs';
import { MessageList } from 'cubbyfs/ui';
import { describe, expect, test, vi } from 'vitest';
import { manualSource, range } from '../support/chats.js';
import {
  driftOf,
  frames,
  gapAtEnd,
  nextFrame,
  offsetIn,
  sampleFrames,
  trackFirstVisible,
} from '../support/frames.js';
import { mountChat, unevenMessages } from '../support/mount.jsx';

const convId = 'c';
const ROW = '[data-message-id]';
const idOf = (row) => Number(row.dataset.messageId);

async function open(count, options) {
  const app = await mountChat(MessageList, { messages: unevenMessages(count), ...options });
  await frames(3);
  async function scrollTo(top) {
    app.log.scrollTop = top;
    await frames(3);
    return trackFirstVisible(app.log, ROW);
  }
  return { ...app, scrollTo };
}

/** Storage whose reads can be held back, as a slow disk would. */
function gatedFs() {
  const fs = memoryFs();
  let gate;
  const hold = () => {
    let release;
    gate = new Promise((resolve) => (release = resolve));
    return release;
  };
  return { hold, fs: { ...fs, stat: async (path) => (await gate, fs.stat(path)) } };
}

async function openReplying(options) {
  const reply = manualSource();
  const app = await open(60, { respond: () => reply.source, ...options });
  await app.state().send('question');
  reply.push('start ');
  await expect.poll(() => app.row(62)?.textContent).toContain('start');
  await frames(2);
  async function stream(frameCount) {
    for (const n of range(frameCount)) await nextFrame(reply.push(`some more words ${n}\n`));
  }
  return { ...app, ...reply, stream };
}

test('the first painted frame of a conversation is at the bottom', async () => {
  const samples = sampleFrames(() =>
    document.querySelector(ROW) ? gapAtEnd(document.querySelector('[role="log"]')) : null,
  );
  const { log } = await open(500);
  const painted = samples.filter((gap) => gap !== null);
  expect([
    painted.length > 1,
    log.scrollTop > 1000,
    getComputedStyle(log).overflowAnchor ?? 'none',
  ]).toEqual([true, true, 'none']);
  expect(Math.max(...painted)).toBeLessThanOrEqual(1);
});

test('the newest rows are painted first, fill the view, and hold still as the rest arrive', async () => {
  const samples = sampleFrames(() => {
    const [log, rows] = [document.querySelector('[role="log"]'), document.querySelectorAll(ROW)];
    if (!rows.length) return null;
    const [top, last] = [rows[0], rows[rows.length - 1]].map((row) => offsetIn(log, row));
    return { count: rows.length, top, last };
  });
  const messages = range(500).map((n) => ({ content: `m${n}\nsecond\nthird` }));
  await open(0, { messages });
  await expect.poll(() => samples.at(-1)?.count).toBe(50);
  const painted = samples.filter(Boolean);
  expect([...new Set(painted.map(({ count }) => count))]).toEqual([12, 50]);
  expect(painted[0].top).toBeLessThan(0);
  for (const { last } of painted) expect(Math.abs(last - painted[0].last)).toBeLessThan(1);
});

test('a first page shorter than the viewport loads until it is full', async () => {
  const { log } = await open(200, { pageSize: 2 });
  await expect.poll(() => log.scrollHeight).toBeGreaterThan(log.clientHeight * 2);
  expect(gapAtEnd(log)).toBeLessThanOrEqual(1);
});

test('an older page that arrives at scrollTop 0 moves nothing, and keeps the selection', async () => {
  const { fs, hold } = gatedFs();
  const { scrollTo, rows } = await open(500, { fs });
  const release = hold();
  const first = await scrollTo(0);
  getSelection().selectAllChildren(first.row.querySelector('.cubby-text'));
  const selected = String(getSelection());
  const drift = await driftOf(first, () => (release(), expect.poll(() => rows().length).toBe(100)));
  expect([drift < 1, String(getSelection()), selected.slice(0, 4)]).toEqual([
    true,
    selected,
    'm451',
  ]);
});

test('pages that arrive during a steady scroll move nothing, and at most 300 rows are kept', async () => {
  const { log, rows, state } = await open(700);
  const strays = [];
  let mostRows = 0;
  let expected;
  sampleFrames(() => {
    if (expected) strays.push(Math.abs(expected.first() - expected.offset));
    mostRows = Math.max(mostRows, rows().length, state().messages.length);
  });
  for (const [step, hasMore] of [
    [-450, () => state().hasOlder],
    [450, () => state().hasNewer],
  ]) {
    while (hasMore()) {
      await new Promise(requestAnimationFrame);
      log.scrollTop += step;
      const first = trackFirstVisible(log, ROW);
      expected = { first, offset: first() };
    }
  }
  expect([strays.length > 100, mostRows, idOf(rows().at(-1))]).toEqual([true, 300, 700]);
  expect(Math.max(...strays)).toBeLessThan(1);
});

test.each([
  [
    'an image above loads late',
    async ({ row }) => {
      const image = row(55).appendChild(new Image());
      image.src = `data:image/svg+xml,<svg xmlns="http://www.w3.org/2000/svg" width="90" height="217"/>`;
      await expect.poll(() => image.offsetHeight).toBe(217);
    },
  ],
  [
    'a row above grows',
    async ({ other, row }) => {
      await other.updateMessage({ convId, id: 55, patch: { content: 'line\n'.repeat(20) } });
      await expect.poll(() => row(55).textContent).toContain('line');
    },
  ],
  [
    'a row above is deleted',
    async ({ other, row }) => {
      await other.deleteMessage({ convId, id: 55 });
      await expect.poll(() => row(55)).toBeNull();
    },
  ],
  [
    'the width changes',
    async ({ host }) => {
      for (const width of [700, 361, 523, 900]) await nextFrame((host.style.width = `${width}px`));
    },
  ],
  [
    '400 messages arrive below',
    async ({ other, state }) => {
      await other.addMessages({ convId, messages: unevenMessages(400) });
      await expect.poll(() => state().hasNewer).toBe(true);
    },
  ],
])('nothing moves when %s', async (_, act) => {
  const app = await open(100);
  const first = await app.scrollTo(2000);
  expect(idOf(first.row)).toBeGreaterThan(56);
  expect(await driftOf(first, () => act(app))).toBeLessThan(1);
});

test('a reply stays at the bottom in every frame, and renders only its row, once a frame', async () => {
  const renderMessage = vi.fn(({ content }) => <pre>{content}</pre>);
  const { log, stream, push, row } = await openReplying({ props: { renderMessage } });
  const versions = new Set();
  const perFrame = sampleFrames(() => {
    const messages = renderMessage.mock.calls.splice(0).map(([message]) => message);
    for (const message of messages) versions.add(message.id);
    // StrictMode renders twice.
    return new Set(messages).size;
  });
  renderMessage.mockClear();
  const timer = setInterval(() => push('x'), 1);
  expect(
    await driftOf(
      () => gapAtEnd(log),
      () => stream(40),
    ),
  ).toBeLessThanOrEqual(1);
  clearInterval(timer);
  expect([[...versions], Math.max(...perFrame), row(62).offsetHeight > 500]).toEqual([
    [62],
    1,
    true,
  ]);
});

test('scrolling up 30 px during a reply stays there, and a button leads back', async () => {
  const { log, host, stream, scrollTo } = await openReplying();
  await stream(5);
  const first = await scrollTo(log.scrollTop - 30);
  expect(await driftOf(first, () => stream(20))).toBeLessThan(1);
  within(host).getByRole('button', { name: 'New messages' }).click();
  await stream(5);
  await frames(2);
  expect([gapAtEnd(log) <= 1, within(host).queryByText('New messages')]).toEqual([true, null]);
});

test('stopAtReplyStart stops at the start of a long reply, until the reader goes to the end', async () => {
  const { log, row, stream, scrollTo } = await openReplying({ props: { stopAtReplyStart: true } });
  await stream(45);
  expect([Math.abs(offsetIn(log, row(62))) < 1, gapAtEnd(log) > 200]).toEqual([true, true]);
  await frames(2);
  await scrollTo(log.scrollHeight);
  expect(
    await driftOf(
      () => gapAtEnd(log),
      () => stream(10),
    ),
  ).toBeLessThanOrEqual(1);
});

test('jumpTo lands on any message, highlights it, and holds it as pages load', async () => {
  const { log, row, state } = await open(5000, { pageSize: 10 });
  for (const id of [2500, 1, 5000, 4998]) {
    await state().jumpTo(id);
    await nextFrame();
    const offset = offsetIn(log, row(id));
    expect([offset >= 0, offset < 480, 'highlighted' in row(id).dataset]).toEqual([
      true,
      true,
      true,
    ]);
    expect(
      await driftOf(
        () => offsetIn(log, row(id)),
        () => frames(5),
      ),
    ).toBeLessThan(1);
  }
});

test('coming back to a conversation finds the same position', async () => {
  const { state, other, scrollTo, host, row } = await open(400);
  await other.addMessage({ convId: 'b', message: {} });
  await state().jumpTo(120);
  await frames(3);
  const first = await scrollTo(host.querySelector('[role="log"]').scrollTop - 333);
  const [id, offset] = [idOf(first.row), first()];
  await state().select('b');
  await frames(2);
  const samples = sampleFrames(
    () => row(id) && offsetIn(host.querySelector('[role="log"]'), row(id)),
  );
  await state().select(convId);
  await frames(4);
  await frames(2);
  const painted = samples.filter((sample) => sample !== null);
  expect(painted.length).toBeGreaterThan(3);
  expect(Math.max(...painted.map((sample) => Math.abs(sample - offset)))).toBeLessThan(1);
});

test('a screen reader hears a new message once it is whole, but no old page or token', async () => {
  const { host, log, stream, end, scrollTo, rows } = await openReplying();
  const spoken = () => host.querySelector('[aria-live="polite"]').textContent;
  await stream(2);
  await scrollTo(0);
  expect([log.getAttribute('aria-live'), rows().length, spoken()]).toEqual(['off', 62, '']);
  end();
  await expect.poll(spoken).toBe('Assistant: start some more words 0 some more words 1');
});

test('days are separated, and hostile or huge text stays text inside the layout', async () => {
  const html = '<img src=x onerror="window.hacked=1">';
  const day = 24 * 60 * 60 * 1000;
  const messages = [
    { content: html, ts: Date.now() - day },
    { content: 'x'.repeat(10_000), ts: 1e300 },
    { role: 'assistant', content: 'word '.repeat(200_000) },
  ];
  const { log, row } = await mountChat(MessageList, { messages, size: { width: 360 } });
  await expect.poll(() => row(3)).not.toBeNull();
  expect([...log.querySelectorAll('.cubby-day')].map((each) => each.textContent)).toEqual([
    'Yesterday',
    '',
    'Today',
  ]);
  expect([row(1).textContent.includes(html), log.querySelector('img')]).toEqual([true, null]);
  within(row(3)).getByText('Show all').click();
  await expect.poll(() => row(3).textContent.length).toBeGreaterThan(1_000_000);
  expect([log.scrollWidth <= log.clientWidth, log.offsetWidth, log.offsetHeight]).toEqual([
    true,
    360,
    500,
  ]);
});

describe('in an answer that is taller than the view', () => {
  async function openTall() {
    const content = range(30).map((n) => `Part ${n}. ${'word '.repeat(60)}`);
    const messages = [
      { content: 'Question' },
      { role: 'assistant', content: content.join('\n\n') },
    ];
    const app = await mountChat(MessageList, { messages, props: { markdown: true } });
    const part = await within(app.log).findByText(/^Part 15\./);
    await frames(3);
    app.log.scrollTop += offsetIn(app.log, part) + 5;
    await frames(3);
    return { ...app, offset: () => offsetIn(app.log, part) };
  }

  test('a change of width leaves the paragraph that is being read in its place', async () => {
    const { host, offset } = await openTall();
    const resize = async () => {
      for (const width of [700, 361, 523, 900]) await nextFrame((host.style.width = `${width}px`));
    };
    expect(await driftOf(offset, resize)).toBeLessThan(1);
  });

  test('the arrow keys scroll through it, and End goes to its end', async () => {
    const { log, row, offset } = await openTall();
    const start = offset();
    row(2).focus({ preventScroll: true });
    const moves = ['ArrowUp', 'ArrowDown', 'ArrowDown'].map((key) => {
      fireEvent.keyDown(row(2), { key });
      return Math.round(offset() - start) || 0;
    });
    expect([moves, document.activeElement]).toEqual([[40, 0, -40], row(2)]);
    fireEvent.keyDown(row(2), { key: 'End' });
    await expect.poll(() => gapAtEnd(log)).toBeLessThan(1);
  });
});
