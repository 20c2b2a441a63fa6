'use client';
import { useEffect, useMemo } from 'react';
import { checkOptional, checkOptions } from '../../base/arguments.js';
import type { Fs } from '../../fs/types.js';
import { objectUrl } from '../../offline/serve/objectUrl.js';
import { serviceWorkers, shareFile, type FileUrl } from '../../offline/serve/shareFile.js';
import { useLiveQuery, type Query } from '../liveQuery.js';
import type { ErrorState, LoadStatus } from '../status.js';

export interface UseFileUrlOptions {
  /**
   * Gives a URL that is read in ranges, so that a large video never sits in memory. It needs a
   * service worker that calls `serveFileUrls`; until one controls the page, the URL is a `blob:`.
   */
  serve?: boolean | undefined;
  /** Lets HTML and SVG run script in the app's origin. Only for files that you trust. */
  allowScripts?: boolean | undefined;
}

export interface UseFileUrlResult extends ErrorState {
  /** `null` until it is ready, and on an error. */
  url: string | null;
  /** `idle` while `fs` or `path` is `null`. */
  status: LoadStatus;
}

const urlQuery = (
  serve: boolean,
  allowScripts: boolean,
): Query<FileUrl & { version: string; worker: ServiceWorker | null }> => ({
  async load(fs, path, previous) {
    const { version, kind } = await fs.stat(path);
    const worker = (serve && serviceWorkers()?.controller) || null;
    if (version === previous?.version && worker === previous.worker) return previous;
    const shared = worker && kind === 'file' && (await shareFile(fs, path, { allowScripts }));
    return { version, worker, ...(shared || (await objectUrl(fs, path, allowScripts))) };
  },
  dispose: (url) => url.revoke(),
});

function onControllerChange(listener: () => void) {
  serviceWorkers()?.addEventListener('controllerchange', listener);
  return () => serviceWorkers()?.removeEventListener('controllerchange', listener);
}

/**
 * A URL for `<img>`, `<video>` or a download link. It follows the file, and ends on unmount.
 * @param fs Any `Fs`. With `null` the hook waits.
 * @param path The file. With `null` the hook waits.
 */
export function useFileUrl(
  fs: Fs | null,
  path: string | null,
  options: UseFileUrlOptions = {},
): UseFileUrlResult {
  const { serve = false, allowScripts = false } = checkOptions(options);
  checkOptional('allowScripts', allowScripts, 'boolean');
  const query = useMemo(() => urlQuery(serve, allowScripts), [serve, allowScripts]);
  const [state, live] = useLiveQuery(query, fs, path);
  // What is shown stays until the new worker's URL is ready.
  useEffect(
    () => (serve ? onControllerChange(() => void live.refresh()) : undefined),
    [serve, live],
  );
  return useMemo(() => {
    const { value, ...rest } = state;
    return { url: value?.url ?? null, ...rest };
  }, [state]);
}
