'use client';
import { useEffect, useState, type KeyboardEvent, type ReactNode } from 'react';
import type { Fs } from '../../fs/types.js';
import type { FileHit } from '../../search/types.js';
import { indexAfterKey, isComposing } from '../common/keys.js';
import { useLabels } from '../common/labels.js';
import { Snippet } from '../common/Snippet.js';
import { FileName } from './FileName.js';
import { explain } from './problems.js';
import type { Hiding } from './useHiding.js';

const PAGE_SIZE = 30;
const DELAY_MS = 120;

interface HitsProps {
  fs: Fs;
  query: string;
  hiding: Hiding;
  onOpen: (path: string) => void;
}

/** Searches again after each change, so that deleted text does not stay on show. */
function useHits({ fs, query, hiding: { isHidden } }: HitsProps, limit: number) {
  const [found, setFound] = useState<{ fs: Fs; hits: FileHit[]; error?: unknown }>();
  useEffect(() => {
    const stop = new AbortController();
    const { signal } = stop;
    let timer: ReturnType<typeof setTimeout> | undefined;
    let last = Promise.resolve();
    async function run() {
      timer = undefined;
      const next = await import('../../search/findFiles.js')
        .then(({ findFiles }) =>
          findFiles(fs, { query, limit, signal }, { isHidden, byName: true }),
        )
        .then(
          (hits) => ({ fs, hits }),
          (error: unknown) => ({ fs, hits: [], error }),
        );
      if (!signal.aborted) setFound(next);
    }
    const schedule = () =>
      void (timer ??= setTimeout(() => void (last = last.then(run)), DELAY_MS));
    schedule();
    const stopWatching = fs.watch('/', ({ path }) => isHidden(path) || schedule());
    return () => (stop.abort(), clearTimeout(timer), stopWatching());
  }, [fs, query, limit, isHidden]);
  return found?.fs === fs ? found : undefined;
}

function Hits(props: HitsProps) {
  const labels = useLabels();
  const [limit, setLimit] = useState(PAGE_SIZE);
  const found = useHits(props, limit + 1);
  const hits = found?.hits ?? [];
  let note = found ? labels.noResults : labels.loading;
  if (found?.error) note = explain(found.error, '/', labels);
  return (
    <div className="cubby-scroll">
      <div role="status" className={hits.length ? undefined : 'cubby-empty'}>
        {!hits.length && note}
      </div>
      <ul aria-label={labels.results}>
        {hits.slice(0, limit).map((hit) => (
          <li key={hit.path}>
            <button type="button" className="cubby-hit" onClick={() => props.onOpen(hit.path)}>
              <FileName name={hit.path.slice(1)} />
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

interface FileSearchProps extends Omit<HitsProps, 'fs' | 'query'> {
  fs: Fs | null;
  /** The rows, which the hits stand in for while there is a query. */
  children: ReactNode;
}

/** A search box over names and text. Choosing a hit ends the search. */
export function FileSearch({ fs, hiding, onOpen, children }: FileSearchProps) {
  const labels = useLabels();
  const [query, setQuery] = useState('');
  const isSearching = !!fs && query.trim() !== '';

  function onKeyDown(event: KeyboardEvent<HTMLElement>) {
    if (!isSearching || isComposing(event)) return;
    const stops = [...event.currentTarget.querySelectorAll<HTMLElement>('input, button')];
    const index = stops.indexOf(event.target as HTMLElement);
    let next = index ? indexAfterKey(event.key, index, stops.length) : undefined;
    if (!index && (event.key === 'ArrowDown' || event.key === 'Enter')) next = 1;
    if (event.key === 'Escape') next = (setQuery(''), 0);
    if (next === undefined) return;
    event.preventDefault();
    event.stopPropagation();
    stops[next]?.focus();
  }

  return (
    <>
      <div
        className="cubby-file-search"
        data-searching={isSearching || undefined}
        onKeyDown={onKeyDown}
      >
        <input
          type="search"
          className="cubby-input"
          dir="auto"
          aria-label={labels.searchFiles}
          placeholder={labels.searchFiles}
          disabled={!fs}
          value={query}
          onChange={({ target }) => setQuery(target.value)}
        />
        {isSearching && (
          <Hits
            fs={fs}
            query={query}
            hiding={hiding}
            onOpen={(path) => (setQuery(''), onOpen(path))}
          />
        )}
      </div>
      {children}
    </>
  );
}
