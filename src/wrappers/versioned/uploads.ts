// A stream can be read only once, and a write that loses a race must be made again. So a stream
// is stored under another name first.
import { isStream } from '../../fs/bytes.js';
import { entriesIn } from '../../fs/directories.js';
import { FsError, hasCode, movedError } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import { webLocks } from '../../base/locks.js';
import { isWithin, nameOf, parentOf } from '../../fs/paths.js';
import type { Entry, Fs } from '../../fs/types.js';
import { INCOMING } from './history.js';
import type { VersionedStep } from './versionWriter.js';

/** An upload this old belongs to a tab that is gone. */
const ABANDONED_MS = 86_400_000;

type Entries = (Entry | undefined)[];

/** Ends the name of an upload whose tab holds a Web Lock for as long as it lasts. */
const HOLDS_LOCK = '-l';
const lockName = (name: string) => `cubbyfs:upload:${name}`;

/** Frees the space of uploads whose tabs were closed or reloaded. */
export async function dropAbandoned(inner: Fs): Promise<void> {
  for (const { path, name } of await entriesIn(inner, INCOMING)) {
    const locks = name.endsWith(HOLDS_LOCK) ? webLocks() : undefined;
    const isAbandoned =
      !(Date.now() - parseInt(name) < ABANDONED_MS) ||
      (await locks?.request(lockName(name), { ifAvailable: true }, (lock) => !!lock));
    if (isAbandoned) await inner.rm(path, { recursive: true, force: true });
  }
}

/** Returns the new file, or nothing if the name is taken. This spares a new file a second copy. */
async function moveIntoPlace(inner: Fs, from: string, to: string): Promise<Entry | undefined> {
  try {
    await inner.rename(from, to);
    return await inner.stat(to);
  } catch (error) {
    if (hasCode(error, 'ALREADY_EXISTS')) return undefined;
    throw error;
  }
}

type Enqueue = (work: () => Promise<Entries>) => Promise<Entries>;
type Commit = (steps: VersionedStep[]) => Promise<Entries>;

export async function withUploads(
  inner: Fs,
  steps: VersionedStep[],
  enqueue: Enqueue,
  commit: Commit,
): Promise<Entries> {
  const locks = webLocks();
  const name = `${Date.now()}-${randomId(4)}${locks ? HOLDS_LOCK : ''}`;
  const work = () => upload(inner, `${INCOMING}/${name}`, steps, enqueue, commit);
  return await (locks ? locks.request(lockName(name), work) : work());
}

async function upload(
  inner: Fs,
  folder: string,
  steps: VersionedStep[],
  enqueue: Enqueue,
  commit: Commit,
): Promise<Entries> {
  const uploads: string[] = [];
  const staged: VersionedStep[] = [];
  try {
    await dropAbandoned(inner);
    for (const step of steps) {
      if (step.op === 'rm' || !isStream(step.data)) {
        staged.push(step);
        continue;
      }
      // Under its own name, a vault moves it without encrypting it again.
      const path = `${folder}/${uploads.length}/${nameOf(step.path) || 'root'}`;
      const { data, type, metadata, signal } = step;
      await inner.writeFile(path, data, { type, metadata, signal }).catch((error: unknown) => {
        const isHidden = error instanceof FsError && isWithin(error.path ?? '', parentOf(INCOMING));
        throw isHidden ? movedError(error, step.path) : error;
      });
      uploads.push(path);
      staged.push({ ...step, data: () => inner.readStream(path) });
    }
    return await enqueue(async () => {
      const [step, first] = [steps[0], uploads[0]];
      const canMove = steps.length === 1 && step && first && inner.capabilities.atomicRename;
      const entry = canMove && (await moveIntoPlace(inner, first, step.path));
      return entry ? [entry] : commit(staged);
    });
  } finally {
    // If this fails, a later upload finds the folder abandoned.
    await inner.rm(folder, { recursive: true, force: true }).catch(() => {});
  }
}
