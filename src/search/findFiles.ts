import {
  checkFs,
  checkInteger,
  checkRecord,
  checkString,
  invalidArgument,
} from '../base/arguments.js';
import { FsError, hasCode, throwIfAborted } from '../base/errors.js';
import { createPacer, type Pace } from '../base/pacer.js';
import { normalize } from '../fs/paths.js';
import { MAX_TEXT_BYTES } from '../fs/text/textFile.js';
import type { Entry, Fs } from '../fs/types.js';
import { OWN_FOLDERS } from '../base/layout.js';
import { mayBeText, readingsOf } from './readings.js';
import { fold } from './fold.js';
import { Query } from './Query.js';
import { TextCache } from './TextCache.js';
import type { FileHit, SearchFilesOptions } from './types.js';

const MAX_QUERY_LENGTH = 4096;
/** Calls that are issued together share a transaction, so files are read in groups. */
const GROUP_SIZE = 64;
const GROUP_BYTES = 8 << 20;
const SAMPLE_BYTES = 4096;

/** What the search box of the file components adds to `searchFiles`. */
interface Extras {
  isHidden?: (path: string) => boolean;
  /** Also gives the files whose name matches, with an empty snippet if their text does not. */
  byName?: boolean;
}

/** What was removed or replaced since it was listed is left out of the search. */
function ifStillThere<T>(reading: Promise<T>): Promise<T | undefined> {
  return reading.catch((error: unknown) => {
    if (hasCode(error, 'NOT_FOUND', 'NOT_A_FILE', 'NOT_A_DIRECTORY')) return undefined;
    throw error;
  });
}

async function listFiles(fs: Fs, root: string, skips: (path: string) => boolean, pace: Pace) {
  const top = await fs.stat(root);
  if (top.kind === 'file') return [top];
  const files: Entry[] = [];
  for (const folders = [root]; folders.length;) {
    const group = folders.splice(0, GROUP_SIZE);
    for (const entries of await Promise.all(group.map((path) => ifStillThere(fs.readdir(path))))) {
      await pace();
      for (const entry of entries ?? []) {
        if (skips(entry.path)) continue;
        if (entry.kind === 'file') files.push(entry);
        else folders.push(entry.path);
      }
    }
  }
  return files.sort((a, b) => (a.path < b.path ? -1 : 1));
}

/** A file's bytes, unless it is too large, gone, or binary by its start. */
async function readBytes(fs: Fs, { path, size }: Entry): Promise<Uint8Array | undefined> {
  if (!size || size > MAX_TEXT_BYTES) return undefined;
  if (size > SAMPLE_BYTES * 64) {
    const sample = await ifStillThere(fs.readFile(path, { end: SAMPLE_BYTES }));
    if (!sample || !(await mayBeText(sample))) return undefined;
  }
  return ifStillThere(fs.readFile(path));
}

function hitIn(path: string, text: string, query: Query): FileHit | undefined {
  const excerpt = query.excerpt(text);
  if (!excerpt) return undefined;
  const { snippet, snippetStart, matches } = excerpt;
  const line = text.slice(0, snippetStart + (matches[0]?.start ?? 0)).split(/\r\n?|\n/).length;
  return { path, snippet, matches, line, cursor: path };
}

async function globTest(glob: SearchFilesOptions['glob']): Promise<(path: string) => boolean> {
  if (glob === undefined) return () => true;
  const globs = [glob].flat();
  if (globs.some((each) => typeof each !== 'string' || !each))
    throw invalidArgument('glob', 'a glob or a list of globs', glob);
  return (await import('../fs/globs.js')).compileGlobs(globs);
}

function check(fs: Fs, options: SearchFilesOptions) {
  checkFs('fs', fs);
  checkRecord('The options', options);
  const { query, limit = 20, after } = options;
  checkString('query', query);
  checkInteger('limit', limit, 1);
  if (query.length > MAX_QUERY_LENGTH)
    throw new FsError('TOO_LARGE', { message: 'The query must not pass 4,096 characters.' });
  if (after !== undefined && !(typeof after === 'string' && after.startsWith('/')))
    throw invalidArgument('after', "a hit's cursor", after);
}

export async function findFiles(
  fs: Fs,
  options: SearchFilesOptions,
  { isHidden, byName }: Extras = {},
): Promise<FileHit[]> {
  check(fs, options);
  const { match = 'words', path = '/', limit = 20, after = '', signal } = options;
  const [root, query, isWanted] = [
    normalize(path),
    new Query(options.query, match),
    await globTest(options.glob),
  ];
  throwIfAborted(signal);
  if (query.isBlank) return [];

  const [cache, pace] = [TextCache.of(fs, 'folded'), createPacer(signal)];
  const skips = (each: string) => OWN_FOLDERS.includes(each) || !!isHidden?.(each);
  const files = await listFiles(fs, root, skips, pace).catch((error: unknown) => {
    if (!hasCode(error, 'ABORTED')) cache.prune(hasCode(error, 'LOCKED') ? '/' : root);
    throw error;
  });
  cache.prune(root, new Set(files.map((file) => file.path)));

  const hasName = ({ name }: Entry) => !!byName && query.isInFolded(fold(name));

  /** A hit always comes from the file as it is now. The cache only rules files out. */
  async function examine(file: Entry): Promise<FileHit | undefined> {
    const { changeCount } = cache;
    const bytes = (await readBytes(fs, file)) ?? new Uint8Array();
    let hit: FileHit | undefined;
    for await (const { text, isSure } of readingsOf(fs, bytes, options.query)) {
      await pace();
      const folded = fold(text);
      if (isSure && cache.changeCount === changeCount)
        cache.set(file.path, { version: file.version, text: folded });
      hit = query.isInFolded(folded) ? hitIn(file.path, text, query) : undefined;
      if (hit) break;
    }
    if (hit || !hasName(file)) return hit;
    return { path: file.path, snippet: '', matches: [], line: 1, cursor: file.path };
  }

  const hits: FileHit[] = [];
  let group: Entry[] = [];
  let groupBytes = 0;
  async function examineGroup() {
    for (const hit of await Promise.all(group.map(examine))) if (hit) hits.push(hit);
    [group, groupBytes] = [[], 0];
  }
  for (const [index, file] of files.entries()) {
    if (hits.length >= limit) break;
    if (index % GROUP_SIZE === 0) await pace();
    if (file.path <= after || !isWanted(file.path)) continue;
    const known = cache.peek(file.path);
    if (known?.version === file.version && !query.isInFolded(known.text) && !hasName(file))
      continue;
    groupBytes += file.size;
    if (group.push(file) >= GROUP_SIZE || groupBytes >= GROUP_BYTES) await examineGroup();
  }
  await examineGroup();
  throwIfAborted(signal);
  return hits.slice(0, limit);
}
