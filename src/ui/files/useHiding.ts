'use client';
import { useMemo } from 'react';
import { invalidArgument } from '../../base/arguments.js';
import { compileGlobs } from '../../fs/globs.js';
import { isWithin, normalize } from '../../fs/paths.js';
import { SYNC_ROOT } from '../../wrappers/syncFiles.js';

export type Hide = string | readonly string[];

export interface Hiding {
  isHidden: (path: string) => boolean;
  /** The rules that start at the root. A folder that holds one of them must stay where it is. */
  fixedPaths: string[];
}

/** Sync's own folder is always hidden. The result keeps its identity when `hide` is an equal inline list. */
export function useHiding(hide: Hide = []): Hiding {
  const rules = [hide].flat();
  if (rules.some((rule) => typeof rule !== 'string' || !rule))
    throw invalidArgument('hide', 'a path, a glob or a list of them', hide);
  const json = JSON.stringify(rules);
  return useMemo(() => {
    const globs = JSON.parse(json) as string[];
    const fixedPaths = [SYNC_ROOT, ...globs.filter((glob) => /\/./.test(glob)).map(normalize)];
    const matches = globs.length ? compileGlobs(globs) : undefined;
    const isHidden = (path: string) =>
      fixedPaths.some((fixed) => isWithin(path, fixed)) || !!matches?.(path);
    return { isHidden, fixedPaths };
  }, [json]);
}
