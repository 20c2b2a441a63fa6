'use client';
import { startTransition, useEffect, useState } from 'react';

const REST_MS = 150;

const waiting = /* @__PURE__ */ new Set<() => void>();
let timer: ReturnType<typeof setTimeout> | undefined;

/** Tells the rows that the reader is scrolling through history. */
export function noteScrolling(): void {
  clearTimeout(timer);
  timer = setTimeout(() => {
    timer = undefined;
    for (const wake of waiting) wake();
    waiting.clear();
  }, REST_MS);
}

/** Turns true after the first render, or if the reader is scrolling, once that has paused. */
export function useIsAtRest(): boolean {
  const [isAtRest, setIsAtRest] = useState(false);
  useEffect(() => {
    const wake = () => startTransition(() => setIsAtRest(true));
    if (!timer) return wake();
    waiting.add(wake);
    return () => void waiting.delete(wake);
  }, []);
  return isAtRest;
}
