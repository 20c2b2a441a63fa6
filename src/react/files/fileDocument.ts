// What `useFile` reads and how it saves, apart from React.
import { sha256 } from '@noble/hashes/sha2.js';
import { checkInteger, checkOptional, checkString } from '../../base/arguments.js';
import { explicitType } from '../../fs/copy.js';
import { matchesVersion } from '../../fs/entry.js';
import { FsError, ifFound, toFsError } from '../../base/errors.js';
import { retryConflicts } from '../../base/locks.js';
import { normalize } from '../../fs/paths.js';
import type { TextEncoding } from '../../fs/text/encodings.js';
import { encodeTextFile, notText, whyNotText, type TextFile } from '../../fs/text/textFile.js';
import type { Change, Entry, FileData, Fs } from '../../fs/types.js';
import { askBeforeLeaving } from '../../base/leaving.js';
import { readChosenText, rememberEncoding } from '../../fs/text/chosenEncodings.js';
import { pathAfter } from './moves.js';

export interface SaveFileOptions {
  /**
   * The `entry.version` that the draft began from, or `null` if there was no file. Defaults to the
   * version that the hook first read or last saved.
   */
  baseVersion?: string | null | undefined;
  /** Overwrite whatever is there. */
  force?: boolean | undefined;
  /** Change the file's encoding. */
  encoding?: TextEncoding | undefined;
}

/** Works out a file's new text from its present one, which is `''` if there is no file. */
export type TextEdit = (text: string) => string | Promise<string>;

export interface Revision {
  entry: Entry | null;
  text: TextFile | undefined;
  /** Why a file that was read has no text. */
  refusal?: string | undefined;
}

type Version = string | null;

const MAX_DIGESTS = 1000;
const MISSING: Revision = { entry: null, text: undefined };

export function createFileDocument(
  ownFs: Fs | null,
  ownPath: string | null,
  maxTextBytes: number,
  given?: TextEncoding,
) {
  /** Tells a file that was only touched from one that was edited. */
  const digests = new Map<Version, string>();
  /** Saves that have not finished, each with its `baseVersion`. */
  const queued = new Set<{ base: Version | undefined }>();
  /** The versions that the file had before a rename, each with the path that it went to. */
  const moved = new Map<Version, string>();
  /** The version that the hook first read or last saved. Later ones may be news to a draft. */
  let ownBase: Version | undefined;
  let lastSave: Promise<unknown> = Promise.resolve();

  function remember(version: string, bytes: Uint8Array) {
    digests.set(version, sha256(bytes).join());
    const [oldest = null] = digests.keys();
    if (digests.size <= MAX_DIGESTS) return;
    digests.delete(oldest);
    moved.delete(oldest);
  }

  function hear(change: Change, path: string) {
    const to = pathAfter(change, normalize(path));
    if (to === undefined) return;
    for (const version of digests.keys()) if (!moved.has(version)) moved.set(version, to);
  }

  /** An edit goes to the file that it began from, unless that file is back under its own name. */
  async function locate(fs: Fs, path: string, base: Version | undefined, shown?: Revision) {
    const own = await load(fs, path, shown);
    const to = base ? moved.get(base) : undefined;
    if (to === undefined || isSameContent(base ?? null, own.entry?.version ?? null)) {
      return { target: path, current: own };
    }
    return { target: to, current: await load(fs, to, undefined) };
  }

  async function load(fs: Fs, path: string, previous: Revision | undefined): Promise<Revision> {
    checkInteger('maxTextBytes', maxTextBytes, 0);
    // The entry is read before the text. A write in between then causes a conflict on saving, and
    // no edit is lost.
    const entry = await ifFound(fs.stat(path));
    if (!entry) return MISSING;
    if (entry.kind !== 'file') throw new FsError('NOT_A_FILE', { path: entry.path });
    if (previous?.entry?.version === entry.version) return previous;
    if (entry.size > maxTextBytes) return { entry, text: undefined };
    const bytes = await ifFound(fs.readFile(path));
    if (!bytes) return MISSING;
    remember(entry.version, bytes);
    const text = await readChosenText(fs, bytes, { encoding: given });
    return { entry, text, refusal: text ? undefined : whyNotText(bytes, given) };
  }

  const isSameContent = (a: Version, b: Version) =>
    matchesVersion(b, a) || (digests.has(a) && digests.get(a) === digests.get(b));

  async function edited(edit: TextEdit, { entry, text, refusal }: Revision): Promise<string> {
    if (entry && !text) throw notText(entry.path, refusal, entry.size, maxTextBytes);
    const result = await edit(text?.content ?? '');
    checkString('The result of the edit', result);
    return result;
  }

  async function loadToShow(fs: Fs, path: string, previous: Revision | undefined) {
    const revision = await load(fs, path, previous);
    if (ownBase === undefined) ownBase = revision.entry?.version ?? null;
    return revision;
  }

  /** `shown` is what the hook holds, if it has loaded. */
  async function save(
    input: FileData | TextEdit,
    { baseVersion, force, encoding }: SaveFileOptions,
    shown: Revision | undefined,
    onSaved: () => Promise<void>,
  ): Promise<Entry> {
    if (!ownFs || ownPath === null) {
      throw new FsError('NO_ACCESS', { message: 'There is no file to save to. Open one first.' });
    }
    const [fs, path] = [ownFs, ownPath];
    checkOptional('baseVersion', baseVersion ?? undefined, 'string');
    const queuedSave = { base: baseVersion };
    queued.add(queuedSave);
    let isRace = false;

    async function attempt() {
      isRace = false;
      const isDerived = typeof input === 'function' && baseVersion === undefined;
      const base = baseVersion === undefined ? ownBase : queuedSave.base;
      const { target, current } = await locate(fs, path, base, shown);
      const { entry: old } = current;
      const version = old?.version ?? null;
      const isOnBase = base === undefined || isSameContent(base, version);
      const losesNothing = baseVersion === undefined && (!old || input === current.text?.content);
      if (!force && !isOnBase && !isDerived && !losesNothing) {
        const message =
          'It was changed elsewhere since this edit began. To replace that change, pass its version as baseVersion, or pass force.';
        throw new FsError('CONFLICT', { path: old?.path ?? path, message });
      }
      const data = typeof input === 'function' ? await edited(input, current) : input;
      const original = current.text ?? shown?.text;
      const bytes =
        typeof data === 'string' ? await encodeTextFile(data, original, encoding) : undefined;
      isRace = !!bytes && (!force || isDerived);
      if (bytes) await rememberEncoding(fs, bytes, encoding ?? original?.encoding);
      const entry = await fs.writeFile(target, bytes ?? data, {
        ...(old && { type: bytes && explicitType(old), metadata: old.metadata }),
        ifVersion: force && !isDerived ? undefined : version,
      });
      if (bytes) remember(entry.version, bytes);
      if (bytes && target !== path) moved.set(entry.version, target);
      if (isOnBase || !isDerived) ownBase = entry.version;
      return entry;
    }

    const saving = lastSave.then(async () => {
      try {
        const entry = await retryConflicts(attempt, () => isRace);
        await onSaved();
        // Saves that were queued meanwhile began from the same version as this one, so they now
        // build on its result.
        const { base } = queuedSave;
        for (const later of queued) if (later.base === base) later.base = entry.version;
        return entry;
      } catch (error) {
        throw toFsError(error, path);
      } finally {
        queued.delete(queuedSave);
      }
    });
    lastSave = Promise.allSettled([saving]);
    return askBeforeLeaving(saving);
  }

  return { load: loadToShow, hear, save };
}
