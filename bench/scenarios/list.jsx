// These last as long as they are told to, so their figure is the time that the page was busy.
import 'cubbyfs/ui/styles.css';
import { useChat } from 'cubbyfs';
import { createRoot } from 'react-dom/client';
import { probeFrames } from '../../tests/support/frameProbe.js';
import { chatStores } from '../peers/chats.js';
import { lists } from '../peers/lists.jsx';
import { filledWith, mapValues, nextFrame } from '../support.js';

const SCROLL_FRAMES = 300;
const STEP_PX = 200;
const TOKENS = 600;

async function* tokens() {
  const start = performance.now();
  for (let sent = 0; sent < TOKENS; await new Promise((resolve) => setTimeout(resolve, 5))) {
    for (; sent < Math.min((performance.now() - start) / 5, TOKENS); sent++) yield 'token ';
  }
}

const filled = filledWith(100_000, chatStores.cubbyfs);

function App({ fs, List, onChat }) {
  const chat = useChat({ fs, respond: tokens });
  onChat(chat);
  return (
    <div className="cubby" style={{ width: 700, height: 600 }}>
      {chat.status === 'ready' && <List chat={chat} />}
    </div>
  );
}

/** `act` gives `{ driftPx, isDone }`. */
const showing = (act) => (List) => async () => {
  const { fs } = await filled();
  const host = document.getElementById('root');
  const root = createRoot(host);
  let store;
  root.render(<App fs={fs} List={List} onChat={(chat) => ({ store } = chat)} />);
  while (!host.querySelector('[data-message-id]')) await nextFrame();
  const scroller = host.querySelector('[role="log"], .scroller');
  return {
    run: () => act(scroller, store.getState),
    figures: ({ driftPx }) => ({ driftPx }),
    async check({ isDone }) {
      const { messages, activeId: convId } = store.getState();
      root.unmount();
      // The next contender gets the same history, without this one's long reply.
      const { chat } = await filled();
      for (const { id } of messages) if (id > 100_000) await chat.deleteMessage({ convId, id });
      return isDone;
    },
  };
};

/** Drift is how far a row in sight moves, in a painted frame, beyond what was scrolled. */
async function scrollBack(scroller) {
  const { top } = scroller.getBoundingClientRect();
  const offsetOf = (id) =>
    scroller.querySelector(`[data-message-id="${id}"]`)?.getBoundingClientRect().top - top;
  let [id, offset, scrolledPx] = [100_000, undefined, 0];
  // Only rows in sight are measured, so that the probe costs every list the same.
  const drifts = probeFrames(() => {
    const moved = offset === undefined ? 0 : offsetOf(id) - offset - scrolledPx;
    while (!((offset = offsetOf(id)) < 600 - STEP_PX) && id > 99_000) id--;
    scrolledPx = 0;
    // A row that is gone has moved by a screen at least.
    return Number.isNaN(moved) ? 600 : Math.abs(moved);
  });
  for (let frame = 0; frame < SCROLL_FRAMES; frame++) {
    await nextFrame();
    const before = scroller.scrollTop;
    scroller.scrollTop -= STEP_PX;
    scrolledPx += before - scroller.scrollTop;
    // A real scroll reaches the page together with its event, so no list may work from a stale one.
    scroller.dispatchEvent(new Event('scroll'));
  }
  await nextFrame();
  drifts.stop();
  const isDone = drifts.length >= SCROLL_FRAMES && id < 99_600 && id > 99_000;
  return { driftPx: Math.max(...drifts), isDone };
}

/** Drift is how much of the reply is below the viewport, in a painted frame. */
async function stream(scroller, getState) {
  const { bottom } = scroller.getBoundingClientRect();
  const { id } = await getState().send('question');
  const reply = () => scroller.querySelector(`[data-message-id="${id + 1}"]`);
  while (!reply()) await nextFrame();
  const drifts = probeFrames(() => (reply()?.getBoundingClientRect().bottom ?? Infinity) - bottom);
  while (getState().isReplying) await nextFrame();
  await nextFrame();
  drifts.stop();
  const isDone = drifts.length > 30 && reply().textContent.includes('token '.repeat(TOKENS));
  return { driftPx: Math.min(Math.max(0, ...drifts), 600), isDone };
}

const [, ...PEERS] = Object.keys(lists);
const rows = [{ figure: 'longestTaskMs' }, { figure: 'driftPx' }];

export const listScenarios = [
  {
    id: 'list-scroll',
    title: 'Scroll back through 100,000 messages',
    contenders: mapValues(lists, showing(scrollBack)),
    shows: ['busyMs', 'longestTaskMs', 'driftPx'],
    rows: [...rows, { figure: 'busyMs', against: PEERS }],
  },
  {
    id: 'list-stream',
    title: 'Stream 200 tokens a second into the list',
    contenders: mapValues(lists, showing(stream)),
    shows: ['busyMs', 'longestTaskMs', 'driftPx'],
    rows: [...rows, { figure: 'busyMs', against: PEERS }],
  },
];
