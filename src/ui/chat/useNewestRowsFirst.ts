'use client';
import { useState, type RefObject } from 'react';
import { createStore, useStore } from 'zustand';
import { useEffectBeforePaint } from '../../react/useEffectBeforePaint.js';
import type { View } from './view.js';

const FIRST_ROWS = 12;
/** The first rows must be this many screens tall, or the rest would be seen to arrive. */
const MIN_SCREENS = 1.25;

/**
 * Laying out a whole page takes longer than reading it from storage. So a conversation that opens
 * at its end paints its newest rows first. This gives how many rows to draw, counted from the end.
 */
export function useNewestRowsFirst(
  view: View,
  log: RefObject<HTMLElement | null>,
  isLoading: boolean,
): number {
  const visit = useStore(view.store, ({ page }) => page?.visit);
  // React renders a store's change at once. It may put off a state's for several frames.
  const [drawn] = useState(() => createStore<{ visit?: object | undefined }>(() => ({})));
  const drawnVisit = useStore(drawn, (state) => state.visit);
  const { target, activeId, positionIn, messages } = view.store.getState();
  const opensAtEnd = target.to === 'end' && activeId !== null && !positionIn(activeId);
  const holdsBack = drawnVisit !== visit && opensAtEnd && messages.length > FIRST_ROWS;

  useEffectBeforePaint(() => {
    if (isLoading) return;
    const drawAll = () => drawn.setState({ visit });
    const { scrollHeight = 0, clientHeight = 0 } = log.current ?? {};
    // A hidden tab paints no frame to wait for.
    if (!holdsBack || document.hidden || scrollHeight <= clientHeight * MIN_SCREENS)
      return drawAll();
    let timer: ReturnType<typeof setTimeout> | undefined;
    const frame = requestAnimationFrame(() => (timer = setTimeout(drawAll)));
    return () => {
      cancelAnimationFrame(frame);
      clearTimeout(timer);
    };
  }, [visit, isLoading, holdsBack, log, drawn]);

  return holdsBack ? FIRST_ROWS : Infinity;
}
