// A piece of the reply arrives in each frame, so every contender draws the same number of states.
import 'cubbyfs/ui/styles.css';
import { indexedDbFs, useChat } from 'cubbyfs';
import { Markdown } from 'cubbyfs/ui';
import { flushSync } from 'react-dom';
import { createRoot } from 'react-dom/client';
import { SAMPLE_ANSWER } from '../../demo/sampleAnswer';
import { markdownLists } from '../peers/lists.jsx';
import { inTurn, mapValues, nextFrame, range } from '../support.js';

const PIECE_LENGTH = 100;

/** The peers draw no maths without plug-ins, so the answer has none. */
const SECTION = `${SAMPLE_ANSWER.replace(/\$\$.*\$\$\n\n/, '')}\n`;
const answerOf = (length) => SECTION.repeat(Math.ceil(length / SECTION.length));

function App({ List, onChat, ...options }) {
  const chat = useChat(options);
  onChat(chat);
  return (
    <div className="cubby" style={{ width: 700, height: 600 }}>
      {chat.messages.length > 0 && <List chat={chat} />}
    </div>
  );
}

/** Measures `length` characters of a reply that already has `before`. */
const streaming = (List, before, length) => async () => {
  let controller;
  let chat;
  const source = new ReadableStream({ start: (given) => (controller = given) });
  const host = document.getElementById('root');
  const root = createRoot(host);
  const fs = indexedDbFs({ name: `markdown-${crypto.randomUUID()}` });
  root.render(
    <App fs={fs} List={List} respond={() => source} onChat={(given) => (chat = given)} />,
  );
  while (chat?.store.getState().status !== 'ready') await nextFrame();
  await chat.send('question');

  async function feed(text, step) {
    for (let at = 0; at < text.length; at += step) {
      controller.enqueue(text.slice(at, at + step));
      await nextFrame();
    }
  }
  // The first section loads whatever a contender loads on first use.
  await feed(SECTION, PIECE_LENGTH);
  await feed(answerOf(before), 10_000);
  for (let frame = 0; frame < 30; frame++) await nextFrame();
  return {
    run: () => feed(answerOf(length), PIECE_LENGTH),
    async check() {
      controller.close();
      while (chat.store.getState().isReplying) await nextFrame();
      await nextFrame();
      const sections = (SECTION + answerOf(before) + answerOf(length)).length / SECTION.length;
      const isWhole = host.querySelectorAll('table').length === sections;
      root.unmount();
      return isWhole;
    },
  };
};

const UNCLOSED = 'self._v1 = _private\n'.repeat(2000);

/** Draws one paragraph of 40 KB: as the next frame of a stream, or else whole. */
const drawingUnclosed = (isStreaming) => async () => {
  const host = document.getElementById('root');
  const root = createRoot(host);
  async function draw(ending) {
    root.render(<Markdown text={UNCLOSED + ending} isStreaming={isStreaming} />);
    while (!host.textContent.endsWith(ending)) await nextFrame();
  }
  if (isStreaming) await draw('first');
  return {
    run: () => draw('first second'),
    check() {
      const isWhole = host.textContent.split('private').length === 2001;
      root.unmount();
      return isWhole;
    },
  };
};

const rowsOf = (count) =>
  range(count)
    .map((n) => `| ${n} | **Item ${n}** | \`code\` | Some words about it |\n`)
    .join('');

/** Streams 25 more rows, in about 50 frames, into a table that already has `count` rows. */
export const drawingTable = (count) => async () => {
  const host = document.getElementById('root');
  const root = createRoot(host);
  let text = `| Number | Name | Code | Note |\n| - | - | - | - |\n${rowsOf(count)}`;
  async function draw(more) {
    text += more;
    flushSync(() =>
      root.render(
        <div style={{ width: 700, height: 600, overflow: 'auto' }}>
          <Markdown text={text} isStreaming />
        </div>,
      ),
    );
    host.firstChild.scrollTop = 1e7;
    await nextFrame();
  }
  await inTurn(['', ...rowsOf(5).match(/[^]{1,25}/g)], draw);
  return {
    run: () => inTurn(rowsOf(25).match(/[^]{1,26}/g), draw),
    check() {
      const isWhole = host.querySelectorAll('tbody tr').length === count + 30;
      root.unmount();
      return isWhole;
    },
  };
};

const [, ...PEERS] = Object.keys(markdownLists);

export const markdownScenarios = [
  {
    id: 'list-markdown',
    title: 'Stream a 30 KB Markdown answer with code into the list',
    contenders: mapValues(markdownLists, (List) => streaming(List, 0, 30_000)),
    shows: ['busyMs', 'longestTaskMs'],
    runsFactor: 3,
    rows: [{ figure: 'busyMs', against: PEERS }],
  },
  {
    id: 'list-long-reply',
    title: 'Stream 100 more frames of a Markdown answer',
    contenders: {
      'at 1 MB': streaming(markdownLists.cubbyfs, 1_000_000, 10_000),
      'at 10 KB': streaming(markdownLists.cubbyfs, 10_000, 10_000),
    },
    shows: ['busyMs'],
    rows: [{ figure: 'busyMs', of: 'at 1 MB', against: 'at 10 KB' }],
  },
  {
    id: 'list-table',
    title: 'Stream 25 more rows into a table of 1,000',
    contenders: { cubbyfs: drawingTable(1000), 'of 100': drawingTable(100) },
    shows: ['busyMs', 'longestTaskMs'],
    rows: [{ figure: 'busyMs', against: 'of 100' }, { figure: 'longestTaskMs' }],
  },
  {
    id: 'list-unclosed',
    title: 'A frame of streaming Markdown with many unclosed marks, at 40 KB',
    contenders: { cubbyfs: drawingUnclosed(true), 'drawn whole': drawingUnclosed(false) },
    rows: [{ against: 'drawn whole' }],
  },
];
