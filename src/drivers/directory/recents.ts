// The files and folders that the user picked before, newest first.
import { uniqueId } from '../../base/ids.js';
import { withLock } from '../../base/locks.js';
import { withHandlesDatabase } from '../handles/database.js';
import { isNative, type Handle } from '../handles/native.js';

/** A file or folder that the user picked before, and that `reconnect` can open again. */
export interface Recent {
  id: string;
  name: string;
  kind: FileSystemHandleKind;
  handle: Handle;
  /** In milliseconds since 1970. */
  openedAt: number;
  /** It is opened again after a reload. True of one file and one folder at most. */
  isOpen: boolean;
}

const MAX_RECENTS = 20;

/**
 * Holds the lists that contain handles which are not native, since IndexedDB would store each of
 * those as an empty object.
 */
const unstorable = /* @__PURE__ */ new Map<string, Recent[]>();

export const forgetUnstorable = (): void => unstorable.clear();

export async function loadRecents(list: string): Promise<Recent[]> {
  const kept = unstorable.get(list);
  if (kept || typeof indexedDB === 'undefined') return kept ?? [];
  return (await withHandlesDatabase<Recent[] | undefined>((db) => db.get('recents', list))) ?? [];
}

/**
 * Changes the list under a lock. A transaction cannot do that, because it would end while handles
 * are being compared.
 */
export function changeRecents(
  list: string,
  change: (old: Recent[]) => Recent[] | Promise<Recent[]>,
) {
  return withLock(`recents:${list}`, async () => {
    const recents = await change(await loadRecents(list));
    const isStorable =
      typeof indexedDB !== 'undefined' && recents.every(({ handle }) => isNative(handle));
    if (unstorable.has(list) || !isStorable) unstorable.set(list, recents);
    else await withHandlesDatabase((db) => db.put('recents', recents, list));
    return recents;
  });
}

export async function withRecent(old: Recent[], handle: Handle): Promise<Recent[]> {
  const { name, kind } = handle;
  // Comparing throws if one handle is native and the other is not. Such handles are different
  // entries.
  const matches = await Promise.all(
    old.map((each) => handle.isSameEntry(each.handle).catch(() => false)),
  );
  const id = old[matches.indexOf(true)]?.id ?? uniqueId();
  const others = old
    .filter((_, index) => !matches[index])
    .map((each) => (each.kind === kind ? { ...each, isOpen: false } : each));
  const all = [{ id, name, kind, handle, openedAt: Date.now(), isOpen: true }, ...others];
  return all.filter((each, index) => index < MAX_RECENTS || each.isOpen);
}
