// The rules that every driver shares, written against a driver's basic steps.
import { concat, isBytes, toBytes, toStream } from './bytes.js';
import { changeCounts } from './changes.js';
import type { Bytes, ByteStream, DriverEntry, DriverStore } from './driver.js';
import { ROOT } from './entry.js';
import { FsError, throwIfAborted } from '../base/errors.js';
import { childOf, isWithin, normalize, parentOf } from './paths.js';
import type { Step } from './volume.js';
import { releaseUpload } from './uploadLocks.js';

type Store = DriverStore<unknown>;

export const find = (store: Store, path: string): Promise<DriverEntry | undefined> =>
  path === '/' ? Promise.resolve(ROOT) : store.stat(path);

/** Makes a directory and its parents. Returns whether anything was made. */
export async function makeDirectory(store: Store, path: string): Promise<boolean> {
  const found = await find(store, path);
  if (found?.kind === 'file') throw new FsError('NOT_A_DIRECTORY', { path });
  if (found) return false;
  await makeDirectory(store, parentOf(path));
  await store.mkdir(path);
  return true;
}

async function checkEmpty(store: Store, path: string): Promise<void> {
  if ((await store.list(path))?.length) throw new FsError('NOT_EMPTY', { path });
}

async function appendByRewriting(
  store: Store,
  path: string,
  data: Bytes | ByteStream,
  { version }: DriverEntry,
) {
  const old = await store.read(path, {});
  // Without a lock, the file may have changed since its version was checked.
  if (old?.entry.version !== version) throw new FsError('CONFLICT', { path });
  const whole = concat([await toBytes(old.body), await toBytes(data)]);
  const { type, metadata } = old.entry;
  return store.write(path, whole, { previous: old.entry, type, metadata, isConditional: true });
}

/** Returns the written entry, or whether anything was removed. */
export async function applyStep(store: Store, step: Step<unknown>): Promise<DriverEntry | boolean> {
  const { path, ifVersion } = step;
  const previous = await find(store, path);
  if (ifVersion !== undefined && ifVersion !== (previous?.version ?? null)) {
    throw new FsError('CONFLICT', { path });
  }

  if (step.op === 'rm') {
    if (!previous && step.force) return false;
    if (!previous) throw new FsError('NOT_FOUND', { path });
    if (previous.kind === 'directory' && !step.recursive) await checkEmpty(store, path);
    if (path !== '/') await store.remove(path, previous, !!step.recursive, ifVersion !== undefined);
    else {
      for (const [name, entry] of (await store.list(path)) ?? []) {
        await store.remove(childOf(path, name), entry, true);
      }
    }
    changeCounts.ofPaths++;
    return true;
  }

  if (previous?.kind === 'directory') throw new FsError('NOT_A_FILE', { path });
  if (previous && step.overwrite === false) throw new FsError('ALREADY_EXISTS', { path });
  throwIfAborted(step.signal, path);
  if (!previous) await makeDirectory(store, parentOf(path));
  if (step.op === 'write' || !previous) {
    const { op, type, metadata, overwrite } = step;
    const isConditional = ifVersion !== undefined || overwrite === false || op === 'append';
    const entry = await store.write(path, step.data, { previous, type, metadata, isConditional });
    if (!previous) changeCounts.ofPaths++;
    return entry;
  }
  return store.append
    ? store.append(path, step.data, previous)
    : appendByRewriting(store, path, step.data as Bytes | ByteStream, previous);
}

/** What `rename` and `copy` both refuse, given what is at each end. */
export function checkTransfer(
  [from, source]: [string, Pick<DriverEntry, 'kind'> | undefined],
  [to, target]: [string, Pick<DriverEntry, 'kind'> | undefined],
  overwrite: boolean,
): void {
  if (!source) throw new FsError('NOT_FOUND', { path: from });
  if (from === to) return;
  if (source.kind === 'directory' && isWithin(to, from)) {
    const message = `A directory cannot go inside itself (${to}). Choose another destination.`;
    throw new FsError('INVALID_ARGUMENT', { path: from, message });
  }
  if (target && !overwrite) throw new FsError('ALREADY_EXISTS', { path: to });
  if (target && target.kind !== source.kind) {
    throw new FsError(source.kind === 'file' ? 'NOT_A_FILE' : 'NOT_A_DIRECTORY', { path: to });
  }
}

/** Refuses a move that would put something past the path limits, where nobody could reach it. */
async function checkReachable(store: Store, from: string, to: string): Promise<void> {
  for (const [name, entry] of (await store.list(from)) ?? []) {
    const target = normalize(childOf(to, name));
    if (entry.kind === 'directory') await checkReachable(store, childOf(from, name), target);
  }
}

export type Stage = (stream: ByteStream, path: string) => Promise<unknown>;

type Copied = [path: string, entry: DriverEntry][];

/** Returns what it copied, each directory after its content. */
async function copyTree(store: Store, from: string, to: string, stage: Stage): Promise<Copied> {
  const file = await store.read(from, {});
  if (file) {
    const { type, metadata } = file.entry;
    const data = isBytes(file.body) ? file.body : await stage(toStream(file.body), to);
    try {
      await store.write(to, data, { previous: await store.stat(to), type, metadata });
    } finally {
      releaseUpload(data);
    }
    return [[from, file.entry]];
  }
  await makeDirectory(store, to);
  const copied: Copied[] = [];
  for (const [name] of (await store.list(from)) ?? []) {
    copied.push(await copyTree(store, childOf(from, name), childOf(to, name), stage));
  }
  const directory = await store.stat(from);
  return [...copied, directory?.kind === 'directory' ? [[from, directory]] : []].flat() as Copied;
}

export async function move(
  store: Store,
  { from, to, overwrite }: { from: string; to: string; overwrite: boolean },
  stage: Stage,
): Promise<void> {
  const source = await find(store, from);
  // On a case-blind disk, `/A` is not in the way of `/a`, and `/A/b` is inside it.
  const head = to.split('/', from.split('/').length).join('/');
  const isAlias = head !== from && (await store.isAlias?.(from, head));
  const target = isAlias ? undefined : await find(store, to);
  const destination = isAlias ? from + to.slice(head.length) : to;
  checkTransfer([from, source], [destination, target], overwrite);
  if (!source || from === to) return;
  if (target?.kind === 'directory') await checkEmpty(store, to);
  if (source.kind === 'directory') await checkReachable(store, from, to);
  await makeDirectory(store, parentOf(to));
  if (await store.move?.(from, to)) return;
  // Without a lock, another client may write to the source meanwhile. Only what was copied goes.
  for (const [path, entry] of await copyTree(store, from, to, stage)) {
    await store.remove(path, entry, false, true);
  }
}
