'use client';
import { useMemo, useRef, useState, type KeyboardEvent } from 'react';
import { watchChat, type SearchHit } from '../../chat/index.js';
import { Hits, type Searched } from '../common/Hits.js';
import { failureOf, failureText } from '../common/failures.js';
import { indexAfterKey, isComposing, onEscape } from '../common/keys.js';
import { fill, useLabels } from '../common/labels.js';
import { patternFor } from '../common/marks.js';
import { isMissingChunk } from '../common/missingChunk.js';
import { Snippet } from '../common/Snippet.js';
import { useField, type View } from './view.js';

const messagesIn = (chat: View['chat']): Searched<SearchHit> => ({
  find: (query, limit, signal) => chat.search({ query, limit, signal }),
  watch: (onChange) => watchChat(chat, onChange),
});

const renderHit = (hit: SearchHit) => (
  <>
    {hit.message && <bdi>{[hit.title, hit.attachment].filter(Boolean).join(' · ')}</bdi>}
    <Snippet hit={hit} />
  </>
);

/** A search box over all history. Choosing a hit shows the message in its place. */
export function Search({ view, onJump }: { view: View; onJump: () => void }) {
  const labels = useLabels();
  const status = useField(view, 'status');
  const input = useRef<HTMLInputElement>(null);
  const [query, setQuery] = useState('');
  const [isOpen, setIsOpen] = useState(false);
  const searched = useMemo(() => messagesIn(view.chat), [view.chat]);
  const showsHits = isOpen && query.trim() !== '';

  function explain(error: unknown) {
    const failure = failureOf(error);
    return isMissingChunk(failure.error)
      ? fill(labels.needsNetwork, { name: labels.search })
      : failureText(failure, labels);
  }

  function close() {
    input.current?.focus();
    setIsOpen(false);
  }

  async function open({ convId, message, snippet, matches }: SearchHit) {
    close();
    const found = patternFor(matches.map(({ start, end }) => snippet.slice(start, end)));
    view.hit.setState(message && matches.length ? { convId, id: message.id, found } : {}, true);
    onJump();
    const { select, jumpTo } = view.chat;
    await select(convId);
    if (message && view.store.getState().activeId === convId) await jumpTo(message.id);
  }

  function onKeyDown(event: KeyboardEvent<HTMLElement>) {
    if (isComposing(event)) return;
    const stops = [...event.currentTarget.querySelectorAll<HTMLElement>('input, button')];
    const index = stops.indexOf(event.target as HTMLElement);
    if (showsHits && event.key === 'Escape')
      return (event.preventDefault(), onEscape(close)(event));
    if (!index && event.key !== 'ArrowDown' && event.key !== 'Enter') return;
    const next = index ? indexAfterKey(event.key, index, stops.length) : 1;
    if (next === undefined) return;
    event.preventDefault();
    setIsOpen(true);
    stops[next]?.focus();
  }

  return (
    <div
      className="cubby-search"
      role="search"
      onKeyDown={onKeyDown}
      // Safari gives a clicked button no focus, and the hits would close before the click.
      onMouseDown={(event) => event.target !== input.current && event.preventDefault()}
      onBlur={(event) => !event.currentTarget.contains(event.relatedTarget) && setIsOpen(false)}
    >
      <input
        ref={input}
        type="search"
        className="cubby-input"
        dir="auto"
        aria-label={labels.search}
        placeholder={labels.search}
        disabled={status === 'idle'}
        value={query}
        onClick={() => setIsOpen(true)}
        onChange={({ target }) => (setQuery(target.value), setIsOpen(true))}
      />
      {showsHits && (
        <Hits
          searched={searched}
          query={query}
          className="cubby-hits"
          explain={explain}
          keyOf={({ message, convId }) => `${message?.id}:${convId}`}
          renderHit={renderHit}
          onOpen={(hit) => void open(hit)}
        />
      )}
    </div>
  );
}
