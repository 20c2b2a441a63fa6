'use client';
import { Listeners } from '../../base/Listeners.js';
import { useSyncExternalStore } from 'react';
import { onAnyChange } from '../../fs/changes.js';
import { sameJson } from '../../base/json.js';

/** The figures are `null` until known, and where the browser gives none, as on plain http. */
export interface UseStorageEstimateResult {
  /** Bytes that the whole origin uses. */
  usage: number | null;
  /** Bytes that it may use. */
  quota: number | null;
  /** Whether the browser has promised not to evict the origin's data. */
  persisted: boolean | null;
  /** Asks for that promise, and gives the answer. Firefox prompts, so call it from a click. */
  persist: () => Promise<boolean>;
}

const REFRESH_DELAY_MS = 500;

const storage = () => (navigator as { storage?: Partial<StorageManager> }).storage;
/** A sandboxed frame rejects these calls, which means the same as lacking them. */
const orNothing = <T>(promise: Promise<T> | undefined) => promise?.catch(() => undefined);

const UNKNOWN: UseStorageEstimateResult = { usage: null, quota: null, persisted: null, persist };
const listeners = /* @__PURE__ */ new Listeners();
let state = UNKNOWN;
let stopFollowing: (() => void) | undefined;

async function refresh() {
  const { usage = null, quota = null } = (await orNothing(storage()?.estimate?.())) ?? {};
  const persisted = (await orNothing(storage()?.persisted?.())) ?? null;
  const next = { usage, quota, persisted, persist };
  if (sameJson(next, state)) return;
  state = next;
  listeners.emit();
}

async function persist(): Promise<boolean> {
  const isGranted = (await orNothing(storage()?.persist?.())) ?? false;
  await refresh();
  return isGranted;
}

function follow() {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const refreshSoon = () => {
    timer ??= setTimeout(() => {
      timer = undefined;
      void refresh();
    }, REFRESH_DELAY_MS);
  };
  const stop = onAnyChange(refreshSoon);
  document.addEventListener('visibilitychange', refreshSoon);
  void refresh();
  return () => {
    stop();
    document.removeEventListener('visibilitychange', refreshSoon);
    clearTimeout(timer);
  };
}

function subscribe(onChange: () => void) {
  if (!listeners.size) stopFollowing = follow();
  listeners.add(onChange);
  return () => {
    listeners.delete(onChange);
    if (!listeners.size) stopFollowing?.();
  };
}

/** How much the origin stores, refreshed after writes and when the tab is shown again. */
export function useStorageEstimate(): UseStorageEstimateResult {
  return useSyncExternalStore(
    subscribe,
    () => state,
    () => UNKNOWN,
  );
}
