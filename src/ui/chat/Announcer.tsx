'use client';
import { useEffect, useState } from 'react';
import { toolNameOf, type StoredMessage } from '../../chat/index.js';
import { fill, useLabels } from '../common/labels.js';
import { authorOf, isOwn } from './people.js';
import { useDrawing } from './slots.js';
import type { View } from './view.js';

const MAX_SPOKEN_LENGTH = 4000;

/**
 * Tells a screen reader of each message that arrives, once it is whole. The list itself is not a
 * live region, or every old page and every token would be read out.
 */
export function Announcer({ view: { store } }: { view: View }) {
  const labels = useLabels();
  const { parser } = useDrawing();
  const [spoken, setSpoken] = useState<StoredMessage[]>([]);

  useEffect(() => {
    let knownId = store.getState().lastId;
    return store.subscribe((state, previous) => {
      if (
        state.activeId !== previous.activeId ||
        previous.isLoading ||
        state.errorCode === 'LOCKED'
      ) {
        knownId = state.lastId;
        return setSpoken((old) => (old.length ? [] : old));
      }
      const wasStreaming = (id: number) =>
        previous.messages.findLast((each) => each.id === id)?.status === 'streaming';
      const arrived = state.messages
        .slice(-3)
        .filter(
          (each) =>
            !isOwn(each, state.me) &&
            each.status !== 'streaming' &&
            (each.id > knownId || wasStreaming(each.id)),
        );
      knownId = state.lastId;
      if (arrived.length) setSpoken(arrived);
      // What was edited or deleted must not linger here.
      else setSpoken((old) => (old.every((each) => state.messages.includes(each)) ? old : []));
    });
  }, [store]);

  function wordsOf({ role, content }: StoredMessage) {
    const start = content.slice(0, MAX_SPOKEN_LENGTH);
    return parser && role === 'assistant' ? parser.plainText(start, start !== content) : start;
  }

  function endingOf({ status, parts = [] }: StoredMessage) {
    const call = parts.find(({ state }) => state === 'approval-requested');
    if (call) return ` ${fill(labels.confirmTool, { name: toolNameOf(call) })}`;
    return status === 'failed' ? ` ${labels.failed}` : '';
  }

  return (
    <div className="cubby-hidden" aria-live="polite">
      {spoken.map((message) => (
        <p key={message.id}>
          {`${authorOf(message, store.getState().me, labels)}: ${wordsOf(message)}${endingOf(message)}`}
        </p>
      ))}
    </div>
  );
}
