import type { UseChatResult } from 'cubbyfs';
import { useEffect } from 'react';

const isChatPage = () => /^(#chat(\/|$)|#?$)/.test(location.hash);

const idInUrl = () =>
  new URLSearchParams(`id=${/^#chat\/(.+)/.exec(location.hash)?.[1] ?? ''}`).get('id');

/** The link to the Chat page names no conversation, so the one that was open last is kept here. */
let lastOpened: string | null = null;

/** Keeps the open conversation in the address, as `#chat/<id>`, so that a reload opens the same one. */
export function useConversationInUrl({ store, getConversationPreview }: UseChatResult) {
  useEffect(() => {
    async function follow(convId: string | null) {
      if (!convId || store.getState().status === 'idle') return;
      await store.getState().select(convId);
      // The address may name a conversation of another storage, or one that was deleted.
      const isMissing = (await getConversationPreview(convId).catch(() => {})) === null;
      const { activeId, conversations, select } = store.getState();
      if (isMissing && activeId === convId) await select(conversations[0]?.convId ?? null);
    }
    const unsubscribe = store.subscribe(({ activeId }, previous) => {
      if (activeId === previous.activeId || !isChatPage()) return;
      lastOpened = activeId;
      history.replaceState(
        null,
        '',
        activeId === null ? '#chat' : `#chat/${encodeURIComponent(activeId)}`,
      );
    });
    void follow(idInUrl() || lastOpened);
    const listening = new AbortController();
    addEventListener('hashchange', () => void follow(idInUrl()), { signal: listening.signal });
    return () => (unsubscribe(), listening.abort());
  }, [store, getConversationPreview]);
}
