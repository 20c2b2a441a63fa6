'use client';
import { useState, type FocusEvent, type KeyboardEvent } from 'react';
import type { ConversationSummary } from '../../chat/index.js';
import { indexAfterKey } from '../common/keys.js';

export const ITEM = '[data-conversation-id]';

const idOf = (item: Element | null) => item?.getAttribute('data-conversation-id') ?? undefined;
const buttonsIn = (list: Element) => [
  ...list.querySelectorAll<HTMLElement>('.cubby-conversation-open'),
];

/** Makes the conversations one tab stop, with arrow keys between them. Spread `handlers` on the scroller. */
export function useListFocus(items: ConversationSummary[], activeId: string | null) {
  const [focusedId, setFocusedId] = useState<string>();
  const onFocus = ({ target }: FocusEvent<HTMLElement>) => setFocusedId(idOf(target.closest(ITEM)));

  function onKeyDown(event: KeyboardEvent<HTMLElement>) {
    const buttons = buttonsIn(event.currentTarget);
    const index = buttons.indexOf(event.target as HTMLElement);
    const next = index < 0 ? undefined : indexAfterKey(event.key, index, buttons.length);
    if (next === undefined) return;
    event.preventDefault();
    buttons[next]?.focus();
  }

  const currentId =
    [focusedId, activeId].find((id) => items.some(({ convId }) => convId === id)) ??
    items[0]?.convId;
  return { currentId, handlers: { onFocus, onKeyDown } };
}
