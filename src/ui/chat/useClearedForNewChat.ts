'use client';
import { useEffect } from 'react';
import type { View } from './view.js';

/** Calls `clear` when the user sends a new conversation's first message, which a filter would hide from the list. */
export function useClearedForNewChat({ store }: View, isFiltered: boolean, clear: () => unknown) {
  useEffect(() => {
    if (!isFiltered) return;
    return store.subscribe(({ messages: [first] }, { messages: old }) => {
      if (first?.status === 'sending' && !old.length) clear();
    });
  }, [store, isFiltered, clear]);
}
