// Each takes `chat`, what useChat gives, and fills its parent. The peers are set up as their own
// chat guides and examples do it, and page through the same stored history.
import { useVirtualizer } from '@tanstack/react-virtual';
import { MessageList } from 'cubbyfs/ui';
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'react';
import ReactMarkdown from 'react-markdown';
import { Virtuoso } from 'react-virtuoso';
import remarkGfm from 'remark-gfm';
import { Streamdown } from 'streamdown';
import { VList } from 'virtua';
import { MessageRow } from '../../src/ui/chat/MessageRow.js';
import { DrawingContext } from '../../src/ui/chat/slots.js';
import { noteScrolling } from '../../src/ui/chat/useIsAtRest.js';
import { useView } from '../../src/ui/chat/view.js';

/** As MessageList does, the peers ask for a page when the start is two screens away. */
const NEAR_START_PX = 1200;

/** The peers draw the very row that MessageList does. */
export function useRow(chat) {
  const view = useView(chat);
  const convId = chat.activeId;
  return (message) => <MessageRow key={message.id} {...{ view, convId, message }} canRespond />;
}

/** A virtual list wants one growing array, so older pages are kept in front of the live ones. */
function useGrowingHistory({ messages: latest, activeId: convId, loadHistory }) {
  const [older, setOlder] = useState([]);
  const messages = useMemo(() => [...older, ...latest], [older, latest]);
  const askedBefore = useRef(0);
  async function onScrollTo(top) {
    noteScrolling();
    const beforeId = messages[0].id - 1;
    if (top > NEAR_START_PX || askedBefore.current === beforeId) return;
    askedBefore.current = beforeId;
    const page = await loadHistory({ convId, beforeId });
    setOlder((shown) => [...page, ...shown]);
  }
  return { messages, last: latest.at(-1), onScrollTo };
}

const isAtEnd = ({ scrollOffset, scrollSize, viewportSize }) =>
  scrollSize - scrollOffset - viewportSize < 2;

function VirtuaList({ chat }) {
  const row = useRow(chat);
  const { messages, last, onScrollTo } = useGrowingHistory(chat);
  const list = useRef(null);
  const follows = useRef(true);
  const [settledId, setSettledId] = useState(messages[0].id);
  // eslint-disable-next-line react-hooks/set-state-in-effect -- `shift` is for one render only
  useEffect(() => setSettledId(messages[0].id), [messages]);
  useLayoutEffect(() => {
    if (follows.current) list.current.scrollToIndex(messages.length - 1, { align: 'end' });
  }, [messages.length, last]);
  return (
    <VList
      ref={list}
      className="scroller"
      data={messages}
      shift={messages[0].id !== settledId}
      onScroll={(top) => {
        follows.current = isAtEnd(list.current) || last.status === 'streaming';
        onScrollTo(top);
      }}
    >
      {row}
    </VList>
  );
}

function VirtuosoList({ chat }) {
  const row = useRow(chat);
  const { messages, last, onScrollTo } = useGrowingHistory(chat);
  const list = useRef(null);
  useLayoutEffect(() => list.current.autoscrollToBottom(), [last]);
  return (
    <Virtuoso
      ref={list}
      className="scroller"
      data={messages}
      firstItemIndex={messages[0].id}
      initialTopMostItemIndex={{ index: 'LAST', align: 'end' }}
      followOutput="auto"
      skipAnimationFrameInResizeObserver
      computeItemKey={(_, { id }) => id}
      itemContent={(_, message) => row(message)}
      onScroll={({ currentTarget }) => onScrollTo(currentTarget.scrollTop)}
    />
  );
}

function TanStackList({ chat }) {
  const row = useRow(chat);
  const { messages, onScrollTo } = useGrowingHistory(chat);
  const scroller = useRef(null);
  // eslint-disable-next-line react-hooks/incompatible-library -- nothing here is compiled
  const virtualizer = useVirtualizer({
    count: messages.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => 90,
    getItemKey: useMemo(() => (index) => messages[index].id, [messages]),
    anchorTo: 'end',
    followOnAppend: true,
    scrollEndThreshold: 80,
    overscan: 6,
    directDomUpdates: true,
  });
  useLayoutEffect(() => virtualizer.scrollToEnd(), [virtualizer]);
  return (
    <div
      ref={scroller}
      className="scroller"
      style={{ height: '100%', overflowY: 'auto' }}
      onScroll={({ currentTarget }) => onScrollTo(currentTarget.scrollTop)}
    >
      <div ref={virtualizer.containerRef} style={{ position: 'relative' }}>
        {virtualizer.getVirtualItems().map(({ key, index }) => (
          <div
            key={key}
            ref={virtualizer.measureElement}
            data-index={index}
            style={{ position: 'absolute', top: 0, left: 0, width: '100%' }}
          >
            {row(messages[index])}
          </div>
        ))}
      </div>
    </div>
  );
}

export const lists = {
  cubbyfs: (props) => <MessageList {...props} markdown={false} />,
  virtua: VirtuaList,
  'react-virtuoso': VirtuosoList,
  'TanStack Virtual': TanStackList,
};

const PLUGINS = [remarkGfm];

function inVirtua(renderMessage) {
  const drawing = { renderMessage };
  return function List({ chat }) {
    return (
      <DrawingContext.Provider value={drawing}>
        <VirtuaList chat={chat} />
      </DrawingContext.Provider>
    );
  };
}

/** Only cubbyfs highlights the code, since the peers need plug-ins for that. */
export const markdownLists = {
  cubbyfs: ({ chat }) => <MessageList chat={chat} />,
  Streamdown: inVirtua(({ content, status }) => (
    <Streamdown isAnimating={status === 'streaming'}>{content}</Streamdown>
  )),
  'react-markdown': inVirtua(({ content }) => (
    <ReactMarkdown remarkPlugins={PLUGINS}>{content}</ReactMarkdown>
  )),
};
