'use client';
import { useRef, useState, type KeyboardEvent } from 'react';
import { indexAfterKey, isComposing, onEscape } from '../common/keys.js';
import { fill, useLabels } from '../common/labels.js';
import { onFirstUse } from '../common/onFirstUse.js';
import { useField, type View } from './view.js';

const useHits = /* @__PURE__ */ onFirstUse(() => import('./MessageHits.js'));

/** A search box over all history. Choosing a hit shows the message in its place. */
export function Search({ view, onJump }: { view: View; onJump: () => void }) {
  const labels = useLabels();
  const status = useField(view, 'status');
  const input = useRef<HTMLInputElement>(null);
  const [query, setQuery] = useState('');
  const [isOpen, setIsOpen] = useState(false);
  const showsHits = isOpen && query.trim() !== '';
  const hits = useHits(showsHits);
  const offlineNote = fill(labels.needsNetwork, { name: labels.search });

  function close() {
    input.current?.focus();
    setIsOpen(false);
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
      {hits && (
        <hits.MessageHits {...{ view, query, offlineNote }} onOpen={() => (close(), onJump())} />
      )}
      {showsHits && hits === null && (
        <div className="cubby-hits cubby-empty" role="status">
          {offlineNote}
        </div>
      )}
    </div>
  );
}
