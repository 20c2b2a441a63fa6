import { Listeners } from '../base/Listeners.js';
import { isWithin } from './paths.js';
import type { Change, Entry } from './types.js';

/** Calls an app's callback. Its error is reported as uncaught, and fails nothing of ours. */
export function notify<T>(listener: (value: T) => void, value: T): void {
  try {
    listener(value);
  } catch (error) {
    ('reportError' in globalThis ? reportError : console.error)(error);
  }
}

/** Whether a watcher of `path` should hear of `change`. */
export const concerns = (change: Change, path: string): boolean =>
  isWithin(change.path, path) || isWithin(path, change.path);

/** Gives the entry that a write in this thread has left, which spares a view its own lookup. */
export const writtenEntries = /* @__PURE__ */ new WeakMap<Change, (() => Entry) | undefined>();

/** `movedTo` is not enumerable, so that a change still equals its `{ type, path }`. */
export function copyChange(change: Change, movedTo = change.movedTo): Change {
  const copy = Object.defineProperty({ ...change }, 'movedTo', {
    value: movedTo,
    enumerable: false,
  });
  writtenEntries.set(copy, writtenEntries.get(change));
  return copy;
}

const onlookers = /* @__PURE__ */ new Listeners();

/** These rise with the changes that this thread makes or hears of, in any place. */
export const changeCounts = {
  all: 0,
  /** Those that may have made, moved or removed a file, and not only changed its content. */
  ofPaths: 0,
};

/** Calls `listener` for every change that this thread makes or hears of, in any place. */
export function onAnyChange(listener: () => void): () => void {
  return onlookers.subscribe(listener);
}

/** The change events of one place. */
export interface Changes {
  /** Tells watchers in this thread now, and those in other tabs soon. */
  emit(changes: readonly Change[]): void;
  watch(path: string, listener: (change: Change) => void): () => void;
  /** Closes the channel to other tabs, unless it is being watched. */
  release(): void;
}

/** A message for each write would slow a run of writes by a fifth, so a run shares messages. */
const SEND_INTERVAL_MS = 20;

function createChanges(place: string | undefined): Changes {
  const watchers = new Set<{ path: string; listener: (change: Change) => void }>();
  let channel: BroadcastChannel | undefined;
  let outbox: Change[] = [];
  let sentAt = -Infinity;

  function deliver(changes: readonly Change[]) {
    changeCounts.all++;
    onlookers.emit();
    for (const watcher of [...watchers]) {
      for (const change of changes) {
        if (watchers.has(watcher) && concerns(change, watcher.path)) {
          notify(watcher.listener, copyChange(change));
        }
      }
    }
  }

  function open() {
    if (channel || place === undefined || typeof BroadcastChannel === 'undefined') return channel;
    channel = new BroadcastChannel(`cubbyfs:${place}`);
    channel.onmessage = (event: MessageEvent<Change[]>) => {
      // A message does not say whether a file is new.
      changeCounts.ofPaths++;
      deliver(event.data);
    };
    // In Node, an open channel would keep the process alive.
    (channel as { unref?: () => void }).unref?.();
    return channel;
  }

  function send() {
    if (!outbox.length) return;
    open()?.postMessage(outbox);
    outbox = [];
    sentAt = performance.now();
  }

  function sendSoon() {
    // Only a visible page delays its messages. A hidden page's timers are throttled, and a worker
    // can be ended without warning.
    const canWait = typeof document !== 'undefined' && document.visibilityState === 'visible';
    if (!canWait || performance.now() - sentAt > SEND_INTERVAL_MS) return queueMicrotask(send);
    addEventListener('pagehide', send, { once: true });
    setTimeout(() => {
      removeEventListener('pagehide', send);
      send();
    }, SEND_INTERVAL_MS);
  }

  function release() {
    send();
    if (watchers.size) return;
    channel?.close();
    channel = undefined;
  }

  return {
    emit(changes) {
      if (place !== undefined && changes.length) {
        if (!outbox.length) sendSoon();
        for (const change of changes) outbox.push(change);
      }
      deliver(changes);
    },
    watch(path, listener) {
      const watcher = { path, listener };
      watchers.add(watcher);
      open();
      return () => {
        watchers.delete(watcher);
        release();
      };
    },
    release,
  };
}

const places = /* @__PURE__ */ new Map<string, Changes>();

export function changesAt(place: string | undefined): Changes {
  if (place === undefined) return createChanges(place);
  const changes = places.get(place) ?? createChanges(place);
  places.set(place, changes);
  return changes;
}
