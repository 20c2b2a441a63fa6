import { useEffect, useSyncExternalStore } from 'react';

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

/**
 * The browser keeps every address in its history, where no lock reaches. So a vault's paths stay
 * in this tab's memory, and the address has only a stand-in, as in `#notes//1f3a`.
 */
const secretPaths = new Map<string, string>();

function standInFor(path: string): string {
  const known = [...secretPaths].find(([, each]) => each === path)?.[0];
  const standIn = known ?? `//${crypto.randomUUID().slice(0, 8)}`;
  secretPaths.set(standIn, path);
  return standIn;
}

export function hashFor(page: string, path: string | null, isSecret: boolean): string {
  if (path === null || path === '/') return `#${page}`;
  return `#${page}${isSecret ? standInFor(path) : path.split('/').map(encodeURIComponent).join('/')}`;
}

/** The page and the path in an address such as `#files/a/b`, so that a reload and Back keep the place. */
export function usePathInUrl() {
  const hash = useSyncExternalStore(onHashChange, () => location.hash);
  const page = pageOf(hash);
  const rest = hash.slice(page.length + 1);
  return { page, path: (rest.startsWith('//') ? secretPaths.get(rest) : decode(rest)) || null };
}

/** Takes a name out of the address that came from a bookmark, or from before the storage became a vault. */
export function useNoNameInUrl(isVault: boolean) {
  const { page, path } = usePathInUrl();
  useEffect(() => {
    if (isVault && /^#(notes|files)\/[^/]/.test(location.hash))
      location.replace(hashFor(page, path, true));
  }, [isVault, page, path]);
}
