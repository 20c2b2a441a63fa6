// Which version of each file a conversation's model has seen, so that it cannot replace a text that it does not know.
import { RecentMap } from '../../base/RecentMap.js';
import { storageOf } from '../../fs/stack.js';
import type { Fs } from '../../fs/types.js';

/** An app may make its tools anew at each render, so this belongs to the storage. */
const byStorage = /* @__PURE__ */ new WeakMap<object, RecentMap<string, Map<string, string>>>();

/** The versions, by path. */
export function seenIn(fs: Fs, convId: string): Map<string, string> {
  const conversations = byStorage.get(storageOf(fs)) ?? new RecentMap(100);
  byStorage.set(storageOf(fs), conversations);
  const versions = conversations.get(convId) ?? new Map<string, string>();
  conversations.set(convId, versions);
  return versions;
}
