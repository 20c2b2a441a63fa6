'use client';
import { useMemo, useState, type KeyboardEvent, type ReactNode } from 'react';
import type { Fs } from '../../fs/types.js';
import type { FileHit } from '../../search/types.js';
import { Hits, type Searched } from '../common/Hits.js';
import { indexAfterKey, isComposing } from '../common/keys.js';
import { Snippet } from '../common/Snippet.js';
import { FileName } from './FileName.js';
import { explain } from './problems.js';
import { useFileLabels } from './useFileLabels.js';
import type { Hiding } from './useHiding.js';

const filesIn = (fs: Fs, isHidden: Hiding['isHidden']): Searched<FileHit> => ({
  async find(query, limit, signal) {
    const { findFiles } = await import('../../search/findFiles.js');
    return findFiles(fs, { query, limit, signal }, { isHidden, byName: true });
  },
  watch: (onChange) => fs.watch('/', ({ path }) => isHidden(path) || onChange()),
});

const renderHit = (hit: FileHit) => (
  <>
    <FileName name={hit.path.slice(1)} />
    <Snippet hit={hit} />
  </>
);

interface FileSearchProps {
  fs: Fs | null;
  hiding: Hiding;
  onOpen: (path: string) => void;
  /** The rows, which the hits stand in for while there is a query. */
  children: ReactNode;
}

/** A search box over names and text. Choosing a hit ends the search. */
export function FileSearch({ fs, hiding: { isHidden }, onOpen, children }: FileSearchProps) {
  const labels = useFileLabels();
  const [query, setQuery] = useState('');
  const searched = useMemo(() => fs && filesIn(fs, isHidden), [fs, isHidden]);
  const isSearching = !!searched && query.trim() !== '';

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
            searched={searched}
            query={query}
            explain={(error) => explain(error, '/', labels)}
            keyOf={({ path }) => path}
            renderHit={renderHit}
            onOpen={({ path }) => (setQuery(''), onOpen(path))}
          />
        )}
      </div>
      {children}
    </>
  );
}
