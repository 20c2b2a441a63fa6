// The tools that change nothing. Each gives a bounded page, and says how to get the next.
import { ifFound } from '../../base/errors.js';
import { createPacer } from '../../base/pacer.js';
import { MAX_TEXT_BYTES, whyNotText } from '../../fs/text/textFile.js';
import type { Entry, Fs } from '../../fs/types.js';
import {
  documentKindOf,
  MAX_DOCUMENT_BYTES,
  readDocument,
} from '../../models/attachments/documents.js';
import { isPicture } from '../../models/attachments/pictures.js';
import { whyUnread } from '../../models/history/files.js';
import { findFiles } from '../../search/findFiles.js';
import { readChosenText } from '../../fs/text/chosenEncodings.js';
import { withPictures } from '../pictures.js';
import type { Scope } from './Scope.js';

const MAX_ENTRIES = 200;
const MAX_HITS = 20;
const DEFAULT_LINES = 400;
const MAX_PAGE_LENGTH = 16_000;
/** A longer line counts as several, so that a file of one line can be paged too. */
const MAX_LINE_LENGTH = 4000;
const PIECE_BYTES = 1 << 20;

export async function entryAt(scope: Scope, path: string): Promise<Entry> {
  const entry = await ifFound(scope.fs.stat(path));
  if (entry) return entry;
  throw new Error(
    `${scope.shown(path)} does not exist. Use list_files or search_files to find the right path.`,
  );
}

/** The model's top folder is made by its first file. Until then it counts as empty. */
const isUnmadeRoot = async (scope: Scope, path: string) =>
  scope.shown(path) === '/' && !(await scope.fs.exists(path));

export async function listFiles(
  scope: Scope,
  { path = '/', offset = 0 }: { path?: string; offset?: number },
) {
  const folder = scope.resolve(path);
  const isEmptyRoot = await isUnmadeRoot(scope, folder);
  if (!isEmptyRoot && (await entryAt(scope, folder)).kind === 'file')
    throw new Error(`${path} is a file. Use read_file.`);
  const entries = isEmptyRoot
    ? []
    : (await scope.fs.readdir(folder)).filter((entry) => !scope.isHidden(entry.path));
  if (!entries.length) return 'This folder is empty.';
  const start = Math.max(offset, 0);
  let room = MAX_PAGE_LENGTH;
  const lines = entries
    .slice(start, start + MAX_ENTRIES)
    .map(({ path, kind, size }) =>
      kind === 'file' ? `${scope.shown(path)} (${size} bytes)` : `${scope.shown(path)}/`,
    )
    .filter((line) => (room -= line.length) > 0);
  const end = start + lines.length;
  if (end < entries.length)
    lines.push(
      `[${entries.length - end} more. Call again with offset ${end}, or use search_files.]`,
    );
  return lines.join('\n') || `This folder has only ${entries.length} entries.`;
}

export async function searchFiles(
  scope: Scope,
  input: { query: string; path?: string; after?: string },
  signal: AbortSignal,
) {
  const folder = scope.resolve(input.path ?? '/');
  if (await isUnmadeRoot(scope, folder)) return 'There are no files yet.';
  const { path } = await entryAt(scope, folder);
  const after = input.after ? scope.resolve(input.after) : undefined;
  const options = { query: input.query, path, after, limit: MAX_HITS + 1, signal };
  const hits = await findFiles(scope.fs, options, { isHidden: scope.isHidden, byName: true });
  if (!hits.length)
    return 'Nothing was found. Every word must occur in one file, so try fewer or other words. Wildcards do not work; use list_files to see the names.';
  const shown = hits.slice(0, MAX_HITS);
  const lines = shown.map(({ path, line, snippet }) =>
    snippet
      ? `${scope.shown(path)}, line ${line}: ${snippet.replace(/\s+/g, ' ')}`
      : scope.shown(path),
  );
  const last = JSON.stringify(scope.shown(shown.at(-1)?.path ?? path));
  return [
    ...lines,
    ...(hits.length > MAX_HITS ? [`[There are more. Call again with after ${last}.]`] : []),
  ].join('\n');
}

/** A large file is decoded piece by piece, and only as far as it is needed. */
async function* largeText(fs: Fs, { path, size }: Entry): AsyncGenerator<string> {
  const start = await fs.readFile(path, { end: PIECE_BYTES });
  const text = await readChosenText(fs, start, { isCut: true });
  if (!text) throw new Error(whyNotText(start));
  const decoder = new TextDecoder(text.encoding);
  for (let at = 0; at < size; at += PIECE_BYTES)
    yield decoder.decode(await fs.readFile(path, { start: at, end: at + PIECE_BYTES }), {
      stream: true,
    });
}

async function textOf(fs: Fs, entry: Entry): Promise<Iterable<string> | AsyncIterable<string>> {
  const kind = documentKindOf(entry);
  if (!kind && entry.size > MAX_TEXT_BYTES) return largeText(fs, entry);
  if (entry.size > MAX_DOCUMENT_BYTES)
    throw new Error(`It cannot be read, because ${whyUnread('too-large')}.`);
  const bytes = await fs.readFile(entry.path);
  if (kind) {
    const { text, problem = 'damaged' } = await readDocument(kind, bytes);
    if (text === undefined) throw new Error(`It cannot be read, because ${whyUnread(problem)}.`);
    return [text];
  }
  const text = await readChosenText(fs, bytes);
  if (!text) throw new Error(`${whyNotText(bytes)} Only the user can do that.`);
  return [text.content];
}

/** Gives the lines of each piece, with their ends as LF. */
async function* linesOf(
  pieces: Iterable<string> | AsyncIterable<string>,
): AsyncGenerator<string[]> {
  const line = new RegExp(
    `[^\\n]{0,${MAX_LINE_LENGTH}}\\n|[^\\n]{1,${MAX_LINE_LENGTH}}[\\udc00-\\udfff]?`,
    'g',
  );
  let rest = '';
  for await (const piece of pieces) {
    // The last line may go on in the next piece, and so may a CR's line end.
    const text = rest + piece;
    const heldCr = text.endsWith('\r') ? '\r' : '';
    const lines: string[] =
      text
        .slice(0, text.length - heldCr.length)
        .replace(/\r\n?/g, '\n')
        .match(line) ?? [];
    rest = (lines.at(-1)?.endsWith('\n') ? '' : (lines.pop() ?? '')) + heldCr;
    yield lines;
  }
  if (rest) yield [rest.replace('\r', '\n')];
}

export async function readFile(
  scope: Scope,
  input: { path: string; offset?: number; limit?: number },
  signal: AbortSignal,
) {
  const entry = await entryAt(scope, scope.resolve(input.path));
  if (entry.kind === 'directory') throw new Error(`${input.path} is a folder. Use list_files.`);
  scope.seen.set(entry.path, entry.version);
  const file = { ...entry, read: () => scope.fs.readFile(entry.path) };
  if (isPicture(file)) return withPictures('', [file]);
  const [first, limit] = [
    Math.max(input.offset ?? 1, 1),
    input.limit && input.limit > 0 ? input.limit : DEFAULT_LINES,
  ];
  const pace = createPacer(signal);
  let [page, count, passed] = ['', 0, 0];
  for await (const lines of linesOf(await textOf(scope.fs, entry))) {
    await pace();
    for (const line of lines.slice(Math.max(first - 1 - passed, 0))) {
      if (count === limit || page.length + line.length > MAX_PAGE_LENGTH)
        return `${page}\n[These are lines ${first} to ${first + count - 1}. To read on, call again with offset ${first + count}.]`;
      page += line;
      count++;
    }
    passed += lines.length;
  }
  return page || (passed ? `[The file has only ${passed} lines.]` : '[The file is empty.]');
}
