'use client';
import { useEffect, useState, type ReactNode } from 'react';
import { classes, useLabels } from './labels.js';

const PAGE_SIZE = 30;
const DELAY_MS = 120;

/** What is searched. It must keep its identity from one render to the next. */
export interface Searched<Hit> {
  find(query: string, limit: number, signal: AbortSignal): Promise<Hit[]>;
  /** Calls `onChange` whenever the hits may have changed, until the function that it gives is called. */
  watch(onChange: () => void): () => void;
}

interface HitsProps<Hit> {
  searched: Searched<Hit>;
  query: string;
  className?: string;
  explain: (error: unknown) => string;
  keyOf: (hit: Hit) => string;
  renderHit: (hit: Hit) => ReactNode;
  onOpen: (hit: Hit) => void;
}

/** Searches again after each change, so that deleted text does not stay on show. */
function useHits<Hit>(searched: Searched<Hit>, query: string, limit: number) {
  const [found, setFound] = useState<{ searched: Searched<Hit>; hits: Hit[]; error?: unknown }>();
  useEffect(() => {
    const stop = new AbortController();
    let timer: ReturnType<typeof setTimeout> | undefined;
    let last = Promise.resolve();
    async function run() {
      timer = undefined;
      const next = await searched.find(query, limit, stop.signal).then(
        (hits) => ({ hits }),
        (error: unknown) => ({ hits: [], error }),
      );
      if (!stop.signal.aborted) setFound({ searched, ...next });
    }
    const schedule = () =>
      void (timer ??= setTimeout(() => void (last = last.then(run)), DELAY_MS));
    schedule();
    const stopWatching = searched.watch(schedule);
    return () => (stop.abort(), clearTimeout(timer), stopWatching());
  }, [searched, query, limit]);
  return found?.searched === searched ? found : undefined;
}

/** The live hits of a search, a page at a time. */
export function Hits<Hit>(props: HitsProps<Hit>) {
  const { searched, query, className, explain, keyOf, renderHit, onOpen } = props;
  const labels = useLabels();
  const [limit, setLimit] = useState(PAGE_SIZE);
  const found = useHits(searched, query, limit + 1);
  const hits = found?.hits ?? [];
  let note = found ? labels.noResults : labels.loading;
  if (found?.error) note = explain(found.error);
  return (
    <div className={classes('cubby-scroll', className)}>
      <div role="status" className={hits.length ? undefined : 'cubby-empty'}>
        {!hits.length && note}
      </div>
      <ul aria-label={labels.results}>
        {hits.slice(0, limit).map((hit) => (
          <li key={keyOf(hit)}>
            <button type="button" className="cubby-hit" onClick={() => onOpen(hit)}>
              {renderHit(hit)}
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
