import { isWithin } from '../../fs/paths.js';
import type { Change } from '../../fs/types.js';
import type { Directory } from '../handles/native.js';
import { observe } from './observe.js';
import { joinPeers, type Hear } from './peers.js';
import { poll, type Looker } from './poll.js';

interface Watcher {
  path: string;
  report: (change: Change) => void;
  polling?: ReturnType<typeof poll>;
}

const MAX_REMEMBERED = 1000;
/**
 * How long after our own change to a directory the disk's report of it is ignored. Files are
 * compared by version instead.
 */
const ECHO_MS = 3000;

/** Reports a decomposed name in the spelling that the watcher asked for. */
function respelled(change: Change, watched: string): Change {
  if (!isWithin(change.path.normalize(), watched.normalize()) || watched === '/') return change;
  const below = change.path.split('/').slice(watched.split('/').length);
  return { ...change, path: [watched, ...below].join('/') };
}

/** Tells a folder's watchers what other `Fs` objects and other programs do to it. */
export function createWatching(folder: Directory, looker: Looker) {
  const watchers = new Set<Watcher>();
  /** Changes that were reported already, and that the disk will report again. */
  const told = new Map<string, { version: string | undefined; at: number }>();
  let observing: ReturnType<typeof observe> | undefined;
  let isPolling = false;
  let pollsStarted = Promise.resolve();
  let checked = Promise.resolve();

  const remember: Hear = ({ path }, version) => {
    told.delete(path);
    if (watchers.size) told.set(path, { version, at: Date.now() });
    const [oldest = ''] = told.keys();
    if (told.size > MAX_REMEMBERED) told.delete(oldest);
  };

  function deliver(change: Change, to: Iterable<Watcher>) {
    for (const watcher of [...to]) {
      if (watchers.has(watcher)) watcher.report(respelled(change, watcher.path));
    }
  }

  const peers = joinPeers(folder, (change, version) => {
    remember(change, version);
    deliver(change, watchers);
  });

  async function isEcho(path: string): Promise<boolean> {
    const known = told.get(path);
    if (!known) return false;
    const entry = await looker.stat(path);
    const latest = told.get(path) ?? known;
    const isFresh = entry?.kind === 'file' || Date.now() - latest.at < ECHO_MS;
    if (isFresh && entry?.version === latest.version) return true;
    told.delete(path);
    return false;
  }

  function fromDisk(change: Change, to: Iterable<Watcher> = watchers) {
    checked = checked.then(async () => {
      // If the file cannot be looked at, the watcher should find that out too.
      if (!(await isEcho(change.path).catch(() => false))) deliver(change, to);
    });
  }

  function pollAll() {
    isPolling = true;
    for (const watcher of watchers) {
      if (watcher.polling) continue;
      watcher.polling = poll(looker, watcher.path, (change) => fromDisk(change, [watcher]));
      const { started } = watcher.polling;
      pollsStarted = pollsStarted.then(() => started);
    }
  }

  return {
    /** Once this settles, no change is missed. */
    started: () => observing?.started.then(() => pollsStarted),
    onChange: ((change, version) => {
      remember(change, version);
      peers.tell(change, version);
    }) satisfies Hear,
    watch(path: string, report: Watcher['report']) {
      const watcher: Watcher = { path, report };
      watchers.add(watcher);
      peers.listen();
      observing ??= observe(folder, fromDisk, pollAll);
      if (isPolling) pollAll();
      return () => {
        watcher.polling?.stop();
        if (!watchers.delete(watcher) || watchers.size) return;
        observing?.stop();
        observing = undefined;
        isPolling = false;
        told.clear();
        peers.leave();
      };
    },
    close: () => peers.leave(),
  };
}
