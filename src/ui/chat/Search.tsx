'use client';
import { useEffect, useRef, useState, type KeyboardEvent } from 'react';
import { contextOf } from '../../chat/context.js';
import type { SearchHit } from '../../chat/types.js';
import { indexAfterKey, isComposing, onEscape } from '../common/keys.js';
import { useLabels } from '../common/labels.js';
import { patternFor } from '../common/marks.js';
import { Snippet } from '../common/Snippet.js';
import { useField, type View } from './view.js';

const PAGE_SIZE = 30;
const DELAY_MS = 120;

/** Searches again after each change to the history, so that deleted text does not stay on show. */
function useHits({ chat }: View, query: string, limit: number) {
  const [found, setFound] = useState<{ hits: SearchHit[]; error?: string }>();
  useEffect(() => {
    const stop = new AbortController();
    let timer: ReturnType<typeof setTimeout> | undefined;
    let last = Promise.resolve();
    async function run() {
      timer = undefined;
      const next = await chat.search({ query, match: 'words', limit, signal: stop.signal }).then(
        (hits) => ({ hits }),
        (error: Error) => ({ hits: [], error: error.message }),
      );
      if (!stop.signal.aborted) setFound(next);
    }
    const schedule = () =>
      void (timer ??= setTimeout(() => void (last = last.then(run)), DELAY_MS));
    schedule();
    const unsubscribe = contextOf(chat).events.subscribe(schedule);
    return () => (stop.abort(), clearTimeout(timer), unsubscribe());
  }, [chat, query, limit]);
  return found;
}

function Hits({
  view,
  query,
  onOpen,
}: {
  view: View;
  query: string;
  onOpen: (hit: SearchHit) => void;
}) {
  const labels = useLabels();
  const [limit, setLimit] = useState(PAGE_SIZE);
  const found = useHits(view, query, limit + 1);
  const hits = found?.hits ?? [];
  const note = found ? (found.error ?? (hits.length ? '' : labels.noResults)) : labels.loading;
  return (
    <div className="cubby-scroll cubby-hits">
      <div role="status" className={note ? 'cubby-empty' : undefined}>
        {note}
      </div>
      <ul aria-label={labels.results}>
        {hits.slice(0, limit).map((hit) => (
          <li key={`${hit.message?.id}:${hit.convId}`}>
            <button type="button" className="cubby-hit" onClick={() => onOpen(hit)}>
              {hit.message && <bdi>{hit.title}</bdi>}
              <Snippet hit={hit} />
            </button>
          </li>
        ))}
      </ul>
      {hits.length > limit && (
        <button
          type="button"
          className="cubby-button cubby-more"
          onClick={() => setLimit(limit + PAGE_SIZE)}
        >
          {labels.loadMore}
        </button>
      )}
    </div>
  );
}

/** A search box over all history. Choosing a hit shows the message in its place. */
export function Search({ view, onJump }: { view: View; onJump: () => void }) {
  const labels = useLabels();
  const status = useField(view, 'status');
  const input = useRef<HTMLInputElement>(null);
  const [query, setQuery] = useState('');
  const [isOpen, setIsOpen] = useState(false);
  const showsHits = isOpen && query.trim() !== '';

  function close() {
    input.current?.focus();
    setIsOpen(false);
  }

  async function open({ convId, message, snippet, matches }: SearchHit) {
    close();
    const found = patternFor(matches.map(({ start, end }) => snippet.slice(start, end)));
    view.hit.setState(message && matches.length ? { convId, id: message.id, found } : {}, true);
    onJump();
    const { select, jumpTo } = view.store.getState();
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
      {showsHits && <Hits view={view} query={query} onOpen={(hit) => void open(hit)} />}
    </div>
  );
}
