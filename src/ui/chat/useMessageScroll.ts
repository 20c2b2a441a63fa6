'use client';
import { useRef, useState } from 'react';
import { useStore } from 'zustand';
import type { ScrollTarget } from '../../chat/index.js';
import { useScrollAnchor } from '../../react/scroll/useScrollAnchor.js';
import { useEffectBeforePaint } from '../../react/useEffectBeforePaint.js';
import { useHeldHeight } from './useHeldHeight.js';
import { useNewestRowsFirst } from './useNewestRowsFirst.js';
import { useIsTabVisible } from './useReadMarks.js';
import { useField, type View } from './view.js';

/** Targets that a list has gone to. One that mounts later goes to where the reader was instead. */
const reached = /* @__PURE__ */ new WeakSet<ScrollTarget>();

/** Leaves room above the first unread message for the line that marks it, and for its author's name. */
const UNREAD_OFFSET = 104;

export const idOfRow = (row: Element): number => Number(row.getAttribute('data-message-id'));

/** Ties a scroll anchor to the store: paging ahead of the reader, jumps, and remembered positions. */
export function useMessageScroll(view: View, stopsAtReply: boolean, isLoading: boolean) {
  const activeId = useField(view, 'activeId');
  const target = useField(view, 'target');
  const hit = useStore(view.hit);
  const isSwitching = useStore(view.isSwitching);
  const hasOlder = useField(view, 'hasOlder');
  const hasNewer = useField(view, 'hasNewer');
  const hasOlderFailed = useField(view, 'olderError') !== null;
  const isTimeline = useStore(view.store, ({ page }) => !!page?.isTimeline);
  const isVisible = useIsTabVisible();
  // Crossing a gap takes other messages off the screen, so that waits for a click.
  const stopsAbove = useStore(
    view.store,
    ({ page, canFetchOlder }) => !!page?.olderAcrossGap && !canFetchOlder,
  );
  const stopsBelow = useStore(view.store, ({ page }) => !!page?.newerAcrossGap);
  const { loadOlder, loadNewer } = view.chat;
  const { notePosition, positionIn } = view.store.getState();
  const log = useRef<HTMLElement | null>(null);
  const highlightedId = target.to === 'message' ? target.id : undefined;
  const found = hit.convId === activeId && hit.id === highlightedId ? hit.found : undefined;

  useHeldHeight(log);
  const rowLimit = useNewestRowsFirst(view, log, isLoading);
  const wantsOlder =
    hasOlder && !isLoading && !hasOlderFailed && !stopsAbove && rowLimit === Infinity;
  const anchor = useScrollAnchor({
    // What arrives in a hidden tab's timeline waits below, so that it is not passed over unseen.
    // The end of another branch may be thousands of messages away from where the two part.
    follow: !hasNewer && !isSwitching && (isVisible || !isTimeline),
    stopAt: stopsAtReply ? '[data-role="assistant"]:last-of-type' : undefined,
    onNearStart: wantsOlder ? loadOlder : undefined,
    onNearEnd: hasNewer && !isLoading && !stopsBelow ? loadNewer : undefined,
    onPosition(position) {
      if (activeId === null || isLoading || !reached.has(target)) return;
      const id = position ? idOfRow(position.row) : 0;
      notePosition(activeId, position && id > 0 ? { id, offset: position.offset } : null);
    },
  });
  const { scrollToEnd, scrollToRow } = anchor;

  useEffectBeforePaint(() => {
    if (isLoading) return;
    const left = activeId === null ? undefined : positionIn(activeId);
    const isNew = !reached.has(target);
    const place: { id?: number; offset?: number; to?: string } | undefined = isNew ? target : left;
    reached.add(target);
    const scroller = log.current;
    const row = scroller?.querySelector<HTMLElement>(
      `[data-message-id="${place?.id}"], [data-lead-id="${place?.id}"]`,
    );
    if (!scroller || !row) return scrollToEnd();
    scrollToRow(row, place?.to === 'unread' ? UNREAD_OFFSET : place?.offset);

    const opened = view.hit.getState();
    if (!isNew || place?.to !== 'message' || opened.convId !== activeId || opened.id !== place.id)
      return;
    const mark = row.querySelector('mark');
    if (mark && row.offsetHeight > scroller.clientHeight) scrollToRow(mark);
    const wide = mark?.closest('pre, .cubby-table');
    if (mark && wide)
      wide.scrollLeft +=
        mark.getBoundingClientRect().left -
        wide.getBoundingClientRect().left -
        wide.clientWidth / 2;
    row.closest('article')?.focus({ preventScroll: true });
  }, [view, target, isLoading, activeId, positionIn, scrollToEnd, scrollToRow]);

  // A reader whom another branch leaves at its end follows it again.
  const wasSwitching = useRef(false);
  useEffectBeforePaint(() => {
    const { scrollHeight = 0, scrollTop = 0, clientHeight = 0 } = log.current ?? {};
    if (wasSwitching.current && !isSwitching && scrollHeight - scrollTop - clientHeight <= 1)
      scrollToEnd();
    wasSwitching.current = isSwitching;
  }, [isSwitching, scrollToEnd]);

  const [scrollRef] = useState(
    () => (element: HTMLElement | null) => anchor.scrollRef((log.current = element)),
  );

  return {
    log,
    rowLimit,
    scrollRef,
    contentRef: anchor.contentRef,
    isAtLatest: anchor.isAtEnd && !hasNewer,
    highlightedId,
    found,
  };
}
