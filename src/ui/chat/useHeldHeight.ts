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
    fit.current = () => {
      strut.style.height = `${Math.floor(rows.getBoundingClientRect().height)}px`;
    };
    const observer = new ResizeObserver(fit.current);
    observer.observe(rows);
    return () => (observer.disconnect(), strut.remove());
  }, [log]);
}
