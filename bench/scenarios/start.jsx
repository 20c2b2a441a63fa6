// From a closed database to the first painted message. The scripts are loaded already.
import 'cubbyfs/ui/styles.css';
import { indexedDbFs, useChat } from 'cubbyfs';
import { MessageList } from 'cubbyfs/ui';
import { useEffect, useLayoutEffect, useRef, useState } from 'react';
import { createRoot } from 'react-dom/client';
import { VList } from 'virtua';
import { chatStores } from '../peers/chats.js';
import { useRow } from '../peers/lists.jsx';
import { freshName, inTurn, makeMessages, nextFrame, once, range } from '../support.js';

const LATEST_LENGTH = 120;

function Ours({ name }) {
  const [fs] = useState(() => indexedDbFs({ name }));
  useEffect(() => () => void fs.close(), [fs]);
  return <MessageList chat={useChat({ fs })} markdown={false} />;
}

/** Reads what `useChat` reads: the newest 20 conversations, and the last page of the first. */
function DexieWithVirtua({ name }) {
  const row = useRow(useChat({ fs: null }));
  const [messages, setMessages] = useState([]);
  const list = useRef(null);
  useEffect(() => {
    const opening = chatStores.Dexie(name);
    opening.then(async (store) => {
      const [{ convId, lastId }] = await store.list();
      setMessages(await store.page(convId, lastId));
    });
    return () => void opening.then(({ db }) => db.close());
  }, [name]);
  useLayoutEffect(() => {
    if (messages.length) list.current.scrollToIndex(messages.length - 1, { align: 'end' });
  }, [messages]);
  return (
    <VList ref={list} data={messages}>
      {row}
    </VList>
  );
}

function starting(App, open) {
  const filled = once(async () => {
    const name = freshName();
    const store = await open(name);
    const messages = makeMessages(LATEST_LENGTH);
    await inTurn(range(9999), (n) => store.add(`c${n}`, messages[0]));
    await store.addMany('latest', messages);
    await (store.fs ?? store.db).close();
    return name;
  });
  const host = document.getElementById('root');
  function isPainted() {
    const row = host.querySelector(`[data-message-id="${LATEST_LENGTH}"]`);
    const isInSight = row?.getBoundingClientRect().top < host.getBoundingClientRect().bottom;
    return isInSight && row.checkVisibility({ visibilityProperty: true });
  }
  async function start(name) {
    const root = createRoot(host);
    const began = performance.now();
    root.render(
      <div className="cubby" style={{ width: 700, height: 600 }}>
        <App name={name} />
      </div>,
    );
    // What is there as a frame begins is painted in it.
    for (let isShown = false; !isShown;) {
      requestAnimationFrame(() => (isShown = isPainted()));
      await nextFrame();
    }
    const ms = performance.now() - began;
    root.unmount();
    await new Promise((resolve) => setTimeout(resolve, 100 + Math.random() * 17));
    return ms;
  }
  return async () => {
    const name = await filled();
    return {
      run: () => inTurn(range(10), () => start(name)),
      figures: (times) => ({ ms: times.reduce((sum, ms) => sum + ms) / times.length }),
      check: (times) => times.length === 10,
    };
  };
}

export const startScenarios = [
  {
    id: 'list-start',
    title: 'Load to the first painted message, with 10,000 conversations',
    contenders: {
      cubbyfs: starting(Ours, chatStores.cubbyfs),
      'Dexie with virtua': starting(DexieWithVirtua, chatStores.Dexie),
    },
    rows: [{ against: 'Dexie with virtua' }],
  },
];
