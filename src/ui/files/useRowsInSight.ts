'use client';
import { useEffect, useState, type UIEvent } from 'react';

export const ROW_HEIGHT = 40;
const SPARE_ROWS = 12;

/**
 * Rows have one height, so only those in sight are rendered, however many there are. The row at
 * `current` is always among them, so that it can keep the focus.
 */
export function useRowsInSight(count: number, current: number) {
  const [scroller, setScroller] = useState<HTMLElement | null>(null);
  const [firstSeen, setFirstSeen] = useState(0);
  const [seenCount, setSeenCount] = useState(30);

  useEffect(() => {
    if (!scroller || typeof ResizeObserver === 'undefined') return;
    const observer = new ResizeObserver(() => {
      setSeenCount(Math.ceil(scroller.clientHeight / ROW_HEIGHT));
      setFirstSeen(Math.floor(scroller.scrollTop / ROW_HEIGHT));
    });
    observer.observe(scroller);
    return () => observer.disconnect();
  }, [scroller]);

  const start = Math.max(Math.min(firstSeen, count - seenCount) - SPARE_ROWS, 0);
  const inSight = Array.from({ length: seenCount + SPARE_ROWS * 2 }, (_, offset) => start + offset);
  return {
    scroller,
    indexes: [...new Set([...inSight, current])].sort((a, b) => a - b),
    scrollerProps: {
      ref: setScroller,
      className: 'cubby-scroll',
      onScroll: ({ currentTarget }: UIEvent) =>
        setFirstSeen(Math.floor(currentTarget.scrollTop / ROW_HEIGHT)),
    },
  };
}
