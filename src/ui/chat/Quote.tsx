'use client';
import { useEffect, useState } from 'react';
import { useStore } from 'zustand';
import type { StoredMessage } from '../../chat/index.js';
import { useLabels } from '../common/labels.js';
import { authorOf } from './people.js';
import { useField, type View } from './view.js';

/** More than fits on a line. */
const MAX_QUOTED_LENGTH = 300;

/** The message of `key` in the open conversation, if this device has it. */
function useQuoted(view: View, key: string): StoredMessage | null | undefined {
  const convId = useField(view, 'activeId');
  const isLoaded = useStore(view.store, ({ page }) =>
    page?.rows.some(({ line }) => line.key === key),
  );
  const shown = useStore(view.store, ({ messages }) => messages.find((each) => each.key === key));
  const [stored, setStored] = useState<StoredMessage | null>();
  useEffect(() => {
    if (isLoaded || convId === null) return;
    let isWanted = true;
    const read = () =>
      void view.chat.getMessage({ convId, key }).then(
        (message) => isWanted && setStored(message),
        // The quote then has no text, and a click on it says why.
        () => {},
      );
    read();
    const stop = view.chat.subscribe((change) => change.convId === convId && read());
    return () => ((isWanted = false), stop());
  }, [view, convId, key, isLoaded]);
  return isLoaded ? shown : stored;
}

/** One line of the message that is replied to, so that its height never changes. A click goes there. */
export function Quote({ view, of: key, tabIndex }: { view: View; of: string; tabIndex?: number }) {
  const labels = useLabels();
  const me = useField(view, 'me');
  const quoted = useQuoted(view, key);
  const text = quoted?.content.slice(0, MAX_QUOTED_LENGTH) || quoted?.$attachments?.[0]?.name;
  return (
    <button
      type="button"
      className="cubby-quote"
      title={labels.showOriginal}
      tabIndex={tabIndex}
      onClick={() => void view.attempt(view.chat.jumpTo({ key }))}
    >
      {quoted && <bdi className="cubby-quote-author">{authorOf(quoted, me, labels)}</bdi>}{' '}
      <bdi>{quoted ? text : labels.showOriginal}</bdi>
    </button>
  );
}
