'use client';
import { useRef, type RefObject } from 'react';
import { useEffectBeforePaint } from '../../react/useEffectBeforePaint.js';

/**
 * While WebKit replaces an element, it may lay the list out without it and pull the scroll position
 * back, which looks like the reader leaving the end. A strut keeps the scrolled height until the
 * rows' real height is known.
 */
export function useHeldHeight(log: RefObject<HTMLElement | null>): void {
  const fit = useRef<() => void>(undefined);
  // Rows can be added and then replaced within one frame, before the observer hears of either.
  useEffectBeforePaint(() => fit.current?.());
  useEffectBeforePaint(() => {
    const rows = log.current?.firstElementChild;
    if (!rows || typeof ResizeObserver === 'undefined' || !navigator.vendor?.startsWith('Apple'))
      return;
    const strut = document.createElement('div');
    Object.assign(strut.style, {
      position: 'absolute',
      top: 0,
      width: '1px',
      pointerEvents: 'none',
    });
    rows.after(strut);
    // It rounds as the scrolled height does. One pixel less would count as the reader leaving.
    fit.current = () => {
      strut.style.height = `${Math.round(rows.getBoundingClientRect().height)}px`;
    };
    const observer = new ResizeObserver(fit.current);
    observer.observe(rows);
    // A scroll event comes before the observer, and has the list follow rows that have grown.
    const listening = new AbortController();
    log.current?.addEventListener('scroll', fit.current, { signal: listening.signal });
    return () => (observer.disconnect(), listening.abort(), strut.remove());
  }, [log]);
}
