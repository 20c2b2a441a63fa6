import { useSyncExternalStore } from 'react';

function onHashChange(listener: () => void) {
  addEventListener('hashchange', listener);
  return () => removeEventListener('hashchange', listener);
}

const pageOf = (hash: string) => hash.slice(1).split('/')[0] ?? '';

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    // An address that was typed may hold a stray "%".
    return text;
  }
}

export const hashFor = (page: string, path: string | null) =>
  `#${page}${path === null || path === '/' ? '' : path.split('/').map(encodeURIComponent).join('/')}`;

/** The page and the path in an address such as `#files/a/b`, so that a reload and Back keep the place. */
export function usePathInUrl() {
  const hash = useSyncExternalStore(onHashChange, () => location.hash);
  const page = pageOf(hash);
  return { page, path: decode(hash.slice(page.length + 1)) || null };
}
