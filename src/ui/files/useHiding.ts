'use client';
import { useMemo } from 'react';
import { invalidArgument } from '../../base/arguments.js';
import { compileGlobs } from '../../fs/globs.js';
import { isWithin, normalize } from '../../fs/paths.js';
import type { Fs } from '../../fs/types.js';
import { useLiveQuery } from '../../react/liveQuery.js';
import { OWN_FOLDERS } from '../../base/layout.js';
import { chatFolders } from './chatFolders.js';

/** The default namespace is hidden until the folders have been looked at, so that it never flashes. */
const LIKELY_CHATS = ['/chat'];

export type Hide = string | readonly string[];

export interface Hiding {
  isHidden: (path: string) => boolean;
  /** The rules that start at the root. A folder that holds one of them must stay where it is. */
  fixedPaths: string[];
}

/** The folders of cubbyfs itself and of chats are always hidden. The result keeps its identity when `hide` is an equal inline list. */
export function useHiding(fs: Fs | null, hide: Hide = []): Hiding {
  const [{ value: chats = LIKELY_CHATS }] = useLiveQuery(chatFolders, fs, '/');
  const rules = [hide].flat();
  if (rules.some((rule) => typeof rule !== 'string' || !rule))
    throw invalidArgument('hide', 'a path, a glob or a list of them', hide);
  const json = JSON.stringify(rules);
  const chatsJson = JSON.stringify(chats);
  return useMemo(() => {
    const globs = JSON.parse(json) as string[];
    const fixedPaths = [
      ...OWN_FOLDERS,
      ...(JSON.parse(chatsJson) as string[]),
      ...globs.filter((glob) => /\/./.test(glob)).map(normalize),
    ];
    const matches = globs.length ? compileGlobs(globs) : undefined;
    const isHidden = (path: string) =>
      fixedPaths.some((fixed) => isWithin(path, fixed)) || !!matches?.(path);
    return { isHidden, fixedPaths };
  }, [json, chatsJson]);
}
