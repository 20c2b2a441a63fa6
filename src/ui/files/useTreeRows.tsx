'use client';
import { useEffect, useMemo, useState } from 'react';
import { checkFs } from '../../base/arguments.js';
import type { Entry, Fs } from '../../fs/types.js';
import { useDirectory, type UseDirectoryResult } from '../../react/files/useDirectory.js';
import { localeOf, useLabels } from '../common/labels.js';
import { forPeople } from './forPeople.js';
import type { Hiding } from './useHiding.js';

export interface TreeRow {
  entry: Entry;
  level: number;
  position: number;
  siblingCount: number;
}

type Listings = ReadonlyMap<string, UseDirectoryResult & { fs: Fs | null }>;

interface ListerProps {
  fs: Fs | null;
  path: string;
  hiding: Hiding;
  update: (change: (listings: Listings) => Listings) => void;
}

/** Keeps one folder's listing live for as long as it is mounted. */
function Lister({ fs, path, hiding, update }: ListerProps) {
  const listing = useDirectory(fs, path);
  const locale = localeOf(useLabels());
  useEffect(() => {
    const entries = forPeople(listing.entries, hiding, locale);
    update((old) => new Map(old).set(path, { ...listing, entries, fs }));
    return () => update((old) => new Map([...old].filter(([each]) => each !== path)));
  }, [fs, path, listing, hiding, locale, update]);
  return null;
}

/** The rows of a tree, as one flat list. Only open folders are read, by `listers`, which must be rendered. */
export function useTreeRows(fs: Fs | null, open: ReadonlySet<string>, hiding: Hiding) {
  if (fs) checkFs('fs', fs);
  const [listings, update] = useState<Listings>(new Map());
  const listingOf = (path: string) =>
    listings.get(path)?.fs === fs ? listings.get(path) : undefined;
  const { rows, entries, folders } = useMemo(() => {
    const [rows, folders]: [TreeRow[], string[]] = [[], []];
    function addFolder(path: string, level: number) {
      folders.push(path);
      const listing = listings.get(path);
      if (listing?.fs !== fs) return;
      listing.entries.forEach((entry, index, { length }) => {
        rows.push({ entry, level, position: index + 1, siblingCount: length });
        if (entry.kind === 'directory' && open.has(entry.path)) addFolder(entry.path, level + 1);
      });
    }
    addFolder('/', 1);
    return { rows, entries: rows.map(({ entry }) => entry), folders };
  }, [fs, listings, open]);
  const listers = folders.map((path) => <Lister key={path} {...{ fs, path, hiding, update }} />);
  return { rows, entries, folders, listingOf, listers };
}
