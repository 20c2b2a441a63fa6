'use client';
import {
  useEffect,
  useRef,
  useState,
  type FocusEvent,
  type KeyboardEvent,
  type RefObject,
} from 'react';
import type { StoredMessage } from '../../chat/index.js';
import { useEffectBeforePaint } from '../../react/useEffectBeforePaint.js';
import { indexAfterKey } from '../common/keys.js';
import { idOfRow } from './useMessageScroll.js';
import type { View } from './view.js';

const ROW = '[data-message-id]';
const CONTROLS = 'a[href], button, input, select, textarea, summary, [tabindex]';

/** As far as browsers scroll for an arrow key. */
const STEP_PX = 40;

const rowsIn = (scroller: Element) => [...scroller.querySelectorAll<HTMLElement>(ROW)];

function isInView(element: Element, scroller: Element): boolean {
  const [own, view] = [element.getBoundingClientRect(), scroller.getBoundingClientRect()];
  // A simulated DOM has no layout.
  return !view.height || (own.bottom > view.top + 1 && own.top < view.bottom - 1);
}

/** How far a row reaches beyond the top of the view, or beyond its bottom. */
function hiddenPart(row: Element, scroller: Element, isAbove: boolean): number {
  const [own, view] = [row.getBoundingClientRect(), scroller.getBoundingClientRect()];
  return isAbove ? view.top - own.top : own.bottom - view.bottom;
}

/** Of the rows in view, the one that had the focus last, or else the lowest that is whole. */
function rowInView(scroller: Element, lastId: number | undefined): HTMLElement | undefined {
  const rows = rowsIn(scroller).filter((row) => isInView(row, scroller));
  const { bottom } = scroller.getBoundingClientRect();
  return (
    rows.find((row) => idOfRow(row) === lastId) ??
    rows.findLast((row) => row.getBoundingClientRect().bottom <= bottom + 1) ??
    rows[0]
  );
}

/** Changes an element's `tabindex` for the key press that is under way. */
function setForThisKey(element: Element, tabIndex: number) {
  const old = element.getAttribute('tabindex');
  if (old === `${tabIndex}`) return;
  element.setAttribute('tabindex', `${tabIndex}`);
  return () =>
    old === null ? element.removeAttribute('tabindex') : element.setAttribute('tabindex', old);
}

/** Loads the first or the last messages of the conversation, unless they are on show. */
async function loadEnd({ store, chat }: View, key: string) {
  const { activeId: convId, hasOlder, hasNewer } = store.getState();
  if (key === 'End' && hasNewer) await chat.jumpToLatest();
  if (key !== 'Home' || !hasOlder || convId === null) return;
  const [first] = await chat.loadHistory({ convId, afterId: 0, limit: 1 });
  if (first && store.getState().activeId === convId) await chat.jumpTo(first.id);
}

/**
 * Makes the rows one tab stop, with arrow keys between them. The focus only ever goes to a row in
 * view or next to it, so no key but Home and End makes the list jump. Spread `handlers` on the scroller.
 */
export function useRowFocus(
  view: View,
  messages: readonly StoredMessage[],
  log: RefObject<HTMLElement | null>,
) {
  const [focusedId, setFocusedId] = useState<number>();
  const focused = useRef<{ target: Element; row: HTMLElement; previous: Element | null }>(
    undefined,
  );
  const undos = useRef<((() => void) | undefined)[]>([]);
  const [restore] = useState(() => () => undos.current.splice(0).forEach((undo) => undo?.()));

  const [reachedEnd, setReachedEnd] = useState<{ key: string }>();
  useEffectBeforePaint(() => {
    const scroller = log.current;
    if (!reachedEnd || !scroller) return;
    const isLast = reachedEnd.key === 'End';
    const row = rowsIn(scroller).at(isLast ? -1 : 0);
    row?.focus({ preventScroll: true });
    scroller.scrollTo({ top: isLast ? scroller.scrollHeight : 0 });
  }, [reachedEnd, log]);

  // A row that is deleted or swapped for another branch would take the focus with it, and so would
  // an app's control that a change to the message removes.
  useEffectBeforePaint(() => {
    const { target, row, previous } = focused.current ?? {};
    if (!row || target?.isConnected) return;
    focused.current = undefined;
    if (document.activeElement !== document.body) return;
    const heir = row.isConnected ? row : previous?.isConnected ? previous.nextElementSibling : null;
    (heir?.matches(ROW) ? (heir as HTMLElement) : log.current)?.focus({ preventScroll: true });
  }, [messages, log]);

  // Links, code and an app's own controls can all take the focus, in any row. So just before the
  // browser acts on Tab, wherever it was pressed, all but those of one row in view are taken out.
  useEffect(() => {
    function onTab(event: globalThis.KeyboardEvent) {
      const scroller = log.current;
      if (event.key !== 'Tab' || !scroller) return;
      restore();
      const active = event.composedPath()[0] as Element;
      const own = scroller.contains(active) ? active.closest(ROW) : null;
      const row = rowInView(scroller, own ? idOfRow(own) : focusedId);
      if (!row) return;
      if (own && own !== row) return (event.preventDefault(), row.focus({ preventScroll: true }));
      for (const control of scroller.querySelectorAll(CONTROLS)) {
        const isStop = row.contains(control) && (own || isInView(control, scroller));
        if (control === row) undos.current.push(setForThisKey(row, 0));
        else if (!isStop && control.closest(ROW)) undos.current.push(setForThisKey(control, -1));
      }
      // From outside, the row is the stop, and the scroller needs none of its own.
      if (active !== scroller) undos.current.push(setForThisKey(scroller, -1));
      setTimeout(restore);
    }
    document.addEventListener('keydown', onTab, true);
    return () => document.removeEventListener('keydown', onTab, true);
  }, [log, focusedId, restore]);

  function onFocus({ target }: FocusEvent<HTMLElement>) {
    // This comes before the render that gives the rows their lasting `tabindex`.
    restore();
    const row = target.closest<HTMLElement>(ROW);
    focused.current = row ? { target, row, previous: row.previousElementSibling } : undefined;
    if (row) setFocusedId(idOfRow(row));
  }

  function onKeyDown(event: KeyboardEvent<HTMLElement>) {
    const { key, target, currentTarget: scroller } = event;
    const rows = rowsIn(scroller);
    const index = rows.indexOf(target as HTMLElement);
    const at = indexAfterKey(key, index, rows.length);
    if (at === undefined || (index < 0 && target !== scroller)) return;
    event.preventDefault();
    if (!key.startsWith('Arrow'))
      return void view.attempt(loadEnd(view, key)).then(() => setReachedEnd({ key }));
    if (index < 0 || !isInView(target as Element, scroller))
      return rowInView(scroller, undefined)?.focus({ preventScroll: true });
    // An arrow shows the rest of a row before it leaves that row.
    const hiddenPx = hiddenPart(target as Element, scroller, key === 'ArrowUp');
    if (hiddenPx > 1) return scroller.scrollBy(0, key === 'ArrowUp' ? -STEP_PX : STEP_PX);
    rows[at]?.focus({ preventScroll: true });
    rows[at]?.scrollIntoView({ block: 'nearest' });
  }

  const currentId = messages.some(({ id }) => id === focusedId) ? focusedId : messages.at(-1)?.id;
  return { currentId, handlers: { onFocus, onKeyDown } };
}
