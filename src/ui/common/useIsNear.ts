'use client';
import { useEffect, useState, type RefObject } from 'react';

/** Turns true once the element has come near the visible part of the message list. */
export function useIsNear(ref: RefObject<Element | null>): boolean {
  // A simulated DOM has no observer.
  const [isNear, setIsNear] = useState(typeof IntersectionObserver === 'undefined');
  useEffect(() => {
    if (isNear || !ref.current) return;
    const observer = new IntersectionObserver(
      (entries) => entries.some((entry) => entry.isIntersecting) && setIsNear(true),
      { root: ref.current.closest('[role="log"]'), rootMargin: '300px' },
    );
    observer.observe(ref.current);
    return () => observer.disconnect();
  }, [isNear, ref]);
  return isNear;
}
