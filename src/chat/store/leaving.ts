import type { ViewState, ViewStore } from './state.js';

/** Whether leaving the page would lose something that exists only in memory. */
const hasUnsaved = ({ hasUnsavedDraft, unsent }: ViewState) =>
  hasUnsavedDraft || unsent.some(({ shown }) => shown.status === 'failed' || shown.$attachments);

/** Has the browser ask before the page is left, for as long as that would lose something. */
export function askBeforeLeaving(store: ViewStore): () => void {
  if (typeof document === 'undefined') return () => {};
  const ask = (event: Event) => event.preventDefault();
  // The listener is there only while it is needed, since it keeps a page out of Firefox's back cache.
  const follow = (state: ViewState) =>
    (hasUnsaved(state) ? addEventListener : removeEventListener)('beforeunload', ask);
  follow(store.getState());
  const unsubscribe = store.subscribe(follow);
  return () => {
    unsubscribe();
    removeEventListener('beforeunload', ask);
  };
}
