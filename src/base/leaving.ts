/** Has the browser ask before the page is left, until `work` has ended. */
export function askBeforeLeaving<T>(work: Promise<T>): Promise<T> {
  if (typeof window === 'undefined') return work;
  const ask = (event: Event) => event.preventDefault();
  window.addEventListener('beforeunload', ask);
  return work.finally(() => window.removeEventListener('beforeunload', ask));
}
