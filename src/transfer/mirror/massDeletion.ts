// Tells a source that has been lost, as when site data is cleared, from one that a user has tidied.
import { FsError, ifFound } from '../../base/errors.js';
import type { Fs } from '../../fs/types.js';
import { conversationOf, spaceOfList } from '../../base/layout.js';

/** An app makes these by itself, so they do not show that a user's data is still there. */
const AUTOMATIC =
  /\/(\.cubby|cubbyfs-vault\.json$|synced\/[^/]+$|(drafts|outbox)\/[^/]+\.(txt|json)$)/;

/** The files below `root` with their sizes, by their paths from it. A conversation counts as one. */
async function contentsOf(fs: Fs, root: string): Promise<Map<string, number | 'conversation'>> {
  const contents = new Map<string, number | 'conversation'>();
  if ((await ifFound(fs.stat(root)))?.kind !== 'directory') return contents;
  const start = root === '/' ? 0 : root.length;
  for await (const { path, kind, size } of fs.walk(root)) {
    if (kind !== 'file' || spaceOfList(path) !== undefined || AUTOMATIC.test(path)) continue;
    const folder = conversationOf(path);
    contents.set((folder ?? path).slice(start), folder ? 'conversation' : size);
  }
  return contents;
}

/** Fails if making the copy equal to the source would delete all or most of what it holds. */
export async function refuseMassDeletion(source: [Fs, string], copy: [Fs, string]): Promise<void> {
  const [ours, theirs] = [await contentsOf(...source), await contentsOf(...copy)];
  // A new file of the same size is taken for a missing one that has moved.
  const arrived = new Map<unknown, number>();
  for (const [path, size] of ours)
    if (!theirs.has(path) && size !== 'conversation')
      arrived.set(size, (arrived.get(size) ?? 0) + 1);
  const lost = [...theirs].filter(([path, size]) => {
    const moved = !ours.has(path) && arrived.get(size);
    if (moved) arrived.set(size, moved - 1);
    return !ours.has(path) && !moved;
  });
  const countChats = (all: [string, unknown][]) =>
    all.filter(([, size]) => size === 'conversation').length;
  const isMost = (count: number, total: number, least: number) =>
    count >= least && count > total / 2;
  const isLoss =
    (lost.length > 0 && lost.length === theirs.size) ||
    isMost(lost.length, theirs.size, 10) ||
    isMost(countChats(lost), countChats([...theirs]), 2);
  if (!isLoss) return;
  const message = `The source lacks ${lost.length} of the ${theirs.size} files and conversations in the copy, so the mirror stopped. If they were lost, restore them from the copy. To delete them there too, pass force: true.`;
  throw new FsError('NOT_FOUND', { message });
}
