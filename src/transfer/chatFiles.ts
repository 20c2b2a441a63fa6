// How a zip or a mirror changes a chat's files. The files of
// a conversation mean something only together, and the list describes one storage's conversations.
import {
  conversationsFolder,
  listLogPath,
  metaPath,
  isSideFile,
  spaceOfList,
} from '../base/layout.js';
import { entriesIn, removal, textAt } from '../fs/directories.js';
import { parentOf } from '../fs/paths.js';
import type { Fs, Operation } from '../fs/types.js';

/** A larger file is not read to find out whether it is a chat's. */
export const MAX_DETAILS_BYTES = 16 << 20;

export const conversationNames = async (fs: Fs, space: string): Promise<string[]> =>
  (await entriesIn(fs, conversationsFolder(space))).flatMap(({ kind, name }) =>
    kind === 'directory' ? name : [],
  );

/** Has the next reader build the list from the conversations. Release 0.1.0 does so too. */
export async function markListStale(fs: Fs, space: string): Promise<void> {
  const log = listLogPath(space);
  const old = (await textAt(fs, log)) ?? '';
  if (Number(/^\{"format":(\d+)/.exec(old)?.[1]) > 1) return;
  const seq = Math.max(0, ...Array.from(old.matchAll(/"seq":(\d{1,16})\b/g), ([, n]) => Number(n)));
  const pages = (await entriesIn(fs, parentOf(log))).filter(
    ({ path }) => path !== log && spaceOfList(path) === space,
  );
  await fs.batch([
    { op: 'write', path: log, data: `{"format":1,"seq":${seq}}\n` },
    ...pages.map(({ path }) => removal(path)),
  ]);
}

/**
 * Applies the writes and removals that take a conversation from one state to another. If a batch is
 * not atomic and `hides` is set, the details file is removed first and written last. An
 * interruption then leaves a conversation that is reported as damaged, and never a mix that looks
 * valid.
 */
export function switchState(fs: Fs, folder: string, operations: Operation[], hides: boolean) {
  const details = metaPath(folder);
  const rank = ({ op, path }: Operation) => {
    if (path === details) return 2;
    return op === 'rm' ? (isSideFile(folder, path) ? 3 : 0) : 1;
  };
  const ordered = operations.toSorted((a, b) => rank(a) - rank(b));
  return fs.batch(hides && !fs.capabilities.atomicBatch ? [removal(details), ...ordered] : ordered);
}
