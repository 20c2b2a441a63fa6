'use client';
import { useEffect, useSyncExternalStore, type RefObject } from 'react';
import { useStore } from 'zustand';
import { useField, type View } from './view.js';

/** A row that is scrolled past more quickly than this moves no mark, so scrolling writes little. */
const DELAY_MS = 150;

function onVisibilityChange(listener: () => void) {
  document.addEventListener('visibilitychange', listener);
  return () => document.removeEventListener('visibilitychange', listener);
}

export const useIsTabVisible = (): boolean =>
  useSyncExternalStore(
    onVisibilityChange,
    () => document.visibilityState === 'visible',
    () => true,
  );

/** Moves the read mark on to the last message that is on screen, while the tab can be seen. */
export function useReadMarks(view: View, log: RefObject<HTMLElement | null>, isLoading: boolean) {
  const convId = useField(view, 'activeId');
  const messages = useField(view, 'messages');
  const hasUnread = useStore(view.store, ({ page }) => !!page?.unread);
  const isWanted = useIsTabVisible() && hasUnread && !isLoading;

  useEffect(() => {
    if (!isWanted || convId === null || typeof IntersectionObserver === 'undefined') return;
    const rows = [...(log.current?.querySelectorAll<HTMLElement>('[data-message-id]') ?? [])];
    const onScreen = new Set<Element>();
    let timer: ReturnType<typeof setTimeout> | undefined;
    function mark() {
      timer = undefined;
      const last = rows.findLast((row) => onScreen.has(row) && Number(row.dataset.messageId) > 0);
      if (!last || convId === null) return;
      // What a gap hides stays unread until it is fetched, or the reader has gone on to the end.
      const { page, hasNewer } = view.store.getState();
      if (page?.unreadAfter && (hasNewer || last !== rows.at(-1))) return;
      // In a narrow view the conversation list may cover the messages, so this looks again later.
      if (getComputedStyle(last).visibility !== 'visible') timer = setTimeout(mark, DELAY_MS * 4);
      // A mark that cannot be stored leaves the messages unread, which loses nothing.
      else view.chat.markRead({ convId, id: Number(last.dataset.messageId) }).catch(() => {});
    }
    const observer = new IntersectionObserver((entries) => {
      for (const { target, isIntersecting } of entries)
        onScreen[isIntersecting ? 'add' : 'delete'](target);
      timer ??= setTimeout(mark, DELAY_MS);
    });
    for (const row of rows) observer.observe(row);
    return () => {
      observer.disconnect();
      // In a busy chat the rows change faster than the delay, and what was seen must still count.
      if (timer !== undefined && document.visibilityState === 'visible') mark();
      clearTimeout(timer);
    };
  }, [view, log, convId, messages, isWanted]);
}
