// What a zip or a mirror must know of a chat's files, which docs/reference/formats.md describes. The files of
// a conversation mean something only together, and the list describes one storage's conversations.
import { isRecord } from '../base/arguments.js';
import { entriesIn, removal } from '../fs/directories.js';
import { hasCode } from '../base/errors.js';
import { parentOf } from '../fs/paths.js';
import type { Fs, Operation } from '../fs/types.js';

/** A larger file is not read to find out whether it is a chat's. */
export const MAX_DETAILS_BYTES = 16 << 20;

export const detailsPath = (folder: string): string => `${folder}/meta.json`;
export const listLogPath = (space: string): string => `${space}/list/top.ndjson`;
export const spaceOf = (folder: string): string => parentOf(parentOf(folder));

/** The conversation's folder that `path` is or lies in, going by names alone. */
export const conversationOf = (path: string): string | undefined =>
  /^(.+\/conv\/[^/]+)(?:$|\/meta\.json$|\/fingerprints\.txt$|\/[a-z]+(?:\/[^/]+)?$)/.exec(
    path,
  )?.[1];

/** The space whose list `path` is a part of, going by names alone. */
export const spaceOfList = (path: string): string | undefined =>
  /^(.+)\/list(?:$|\/top\.ndjson$|\/[0-9a-f]{10,18}\.json$)/.exec(path)?.[1];

function fieldsOf(json: string | undefined): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(json ?? '');
    return isRecord(value) ? value : {};
  } catch {
    return {};
  }
}

// A user's own folders may be named `conv` and `list` too, so the content decides.
export function isDetails(text: string | undefined): boolean {
  const { format, convId, chunkSize } = fieldsOf(text);
  return typeof format === 'number' && typeof convId === 'string' && typeof chunkSize === 'number';
}

export const isListLog = (text: string | undefined): boolean =>
  /^\{"format":1,"seq":\d+[,}]/.test(text ?? '');

export const isDeletionMark = (text: string | undefined): boolean =>
  fieldsOf(text).deleting === true;

/** `undefined` unless a file is there that can be read. */
export const textAt = (fs: Fs, path: string): Promise<string | undefined> =>
  fs.readText(path).catch((error: unknown) => {
    if (hasCode(error, 'NOT_FOUND', 'NOT_A_FILE', 'NOT_A_DIRECTORY', 'CORRUPT')) return undefined;
    throw error;
  });

export const conversationNames = async (fs: Fs, space: string): Promise<string[]> =>
  (await entriesIn(fs, `${space}/conv`)).flatMap(({ kind, name }) =>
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
 * Whether `path` is an attachment or a message body. Their names are random, so writing one never
 * overwrites another.
 */
export const isSideFile = (folder: string, path: string): boolean =>
  /^\/(files|bodies|damaged)\//.test(path.slice(folder.length));

/**
 * Applies the writes and removals that take a conversation from one state to another. If a batch is
 * not atomic and `hides` is set, the details file is removed first and written last. An
 * interruption then leaves a conversation that is reported as damaged, and never a mix that looks
 * valid.
 */
export function switchState(fs: Fs, folder: string, operations: Operation[], hides: boolean) {
  const details = detailsPath(folder);
  const rank = ({ op, path }: Operation) => {
    if (path === details) return 2;
    return op === 'rm' ? (isSideFile(folder, path) ? 3 : 0) : 1;
  };
  const ordered = operations.toSorted((a, b) => rank(a) - rank(b));
  return fs.batch(hides && !fs.capabilities.atomicBatch ? [removal(details), ...ordered] : ordered);
}
