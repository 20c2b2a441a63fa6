// Writes through to the inner Fs, setting aside what each write replaces.
import { isStream } from '../../fs/bytes.js';
import { removal } from '../../fs/directories.js';
import type { ByteStream } from '../../fs/driver.js';
import { FsError, hasCode, ifFound } from '../../base/errors.js';
import { retryConflicts } from '../../base/locks.js';
import { isWithin } from '../../fs/paths.js';
import type { Entry, Fs } from '../../fs/types.js';
import type { Step } from '../../fs/volume.js';
import { readContent } from '../../fs/content.js';
import { oneByOne } from '../innerCalls.js';
import { HISTORY_ROOT } from '../../base/layout.js';
import { historyOf, keptPath, listKept } from './history.js';
import { versionsToDrop } from './thinning.js';

/** Content in a file of its own, which can be read again after a lost race. */
type Staged = () => Promise<ByteStream>;
export type VersionedStep = Step<ByteStream | Staged> & { isVersioned?: boolean };

/** A file's content and its entry, of one version. */
export async function readExact(inner: Fs, path: string, range = {}, known?: Entry) {
  const entry = known ?? (await inner.stat(path));
  const body = await readContent(inner, entry, range);
  if ((await ifFound(inner.stat(path)))?.version === entry.version) return { entry, body };
  if (isStream(body)) await body.cancel();
  throw new FsError('CONFLICT', { path });
}

export function createVersionWriter(inner: Fs, keep: number) {
  /** Steps that keep `current` as a version of `owner`, and steps that then drop those over `keep`. */
  async function setAside(
    current: Entry,
    owner = current.path,
  ): Promise<{ before: Step[]; after: Step[] }> {
    const kept = await listKept(inner, owner);
    const others = kept.filter(({ version }) => version !== current.version);
    const after = versionsToDrop(others, Math.max(keep - 1, 0)).map(({ stored }) =>
      removal(stored.path),
    );
    const path = keptPath({ ...current, path: owner }, (kept[0]?.serial ?? 0) + 1);
    // A write that failed may have set it aside already.
    if (!path || !keep || others.length < kept.length) return { before: [], after };
    const found = await ifFound(readExact(inner, current.path, {}, current));
    if (!found) throw new FsError('CONFLICT', { path: current.path });
    const { type, metadata } = current;
    const attributes = inner.capabilities.metadata && { type, metadata };
    return { before: [{ op: 'write', path, data: found.body, ...attributes }], after };
  }

  async function attempt(steps: VersionedStep[], onSend: () => void) {
    const operations: Step[] = [];
    const indexes: number[] = [];
    for (const [index, { isVersioned, ...step }] of steps.entries()) {
      const { path } = step;
      let { ifVersion } = step;
      let extra = { before: [] as Step[], after: [] as Step[] };
      const history = historyOf(path);
      if (step.op === 'rm' && history && path !== '/') extra.after.push(removal(history));

      const isRelated = (other: VersionedStep) =>
        isWithin(path, other.path) || isWithin(other.path, path);
      const earlier = isVersioned ? steps.slice(0, index).filter(isRelated) : [];
      if (isVersioned && earlier.every(({ op }) => op === 'append')) {
        const current = await ifFound(inner.stat(path));
        const isExpected = ifVersion === undefined || ifVersion === current?.version;
        if (current?.kind === 'file' && isExpected) extra = await setAside(current);
        // The write must replace just what was set aside, or a rival's content would be lost.
        if (ifVersion === undefined && !earlier.length) ifVersion = current?.version ?? null;
      }

      const data =
        step.op !== 'rm' && (typeof step.data === 'function' ? await step.data() : step.data);
      operations.push(...extra.before);
      indexes.push(operations.length);
      operations.push({ ...step, ...(data && { data }), ifVersion } as Step, ...extra.after);
    }
    onSend();
    const results = await inner.batch(operations);
    return indexes.map((index) => results[index]);
  }

  function commit(steps: VersionedStep[]): Promise<(Entry | undefined)[]> {
    if (!inner.capabilities.atomicBatch && steps.length > 1 && steps.some((s) => s.isVersioned)) {
      return oneByOne(steps, commit);
    }
    let isSent = false;
    const canRetry = (error: unknown) => {
      if (!isSent) return true;
      if (steps.some((step) => step.op !== 'rm' && isStream(step.data))) return false;
      const { path = '' } = error as FsError;
      const named = steps.filter((step) => step.path === path);
      // The copy of a large file fails like this if the file is replaced under it.
      if (!named.length) return isWithin(path, HISTORY_ROOT);
      return named.some((s) => s.isVersioned) && named.every((s) => s.ifVersion === undefined);
    };
    return retryConflicts(() => {
      isSent = false;
      return attempt(steps, () => (isSent = true));
    }, canRetry);
  }

  /** A file that replaces another takes over that one's history. Else its own goes with it. */
  async function rename(from: string, to: string, overwrite: boolean, isVersioned: boolean) {
    const replaced = await retryConflicts(async () => {
      const target = overwrite && from !== to ? await ifFound(inner.stat(to)) : undefined;
      if (target?.kind !== 'file' || !isVersioned) return undefined;
      const isRespelling = from.toLowerCase() === to.toLowerCase();
      if (isRespelling && (await inner.stat(from)).version === target.version) return undefined;
      const { before, after } = await setAside(target);
      await inner.batch(before);
      return after;
    });
    await inner.rename(from, to, { overwrite });

    const [source, target] = [historyOf(from), historyOf(to)];
    if (from === to || !source) return;
    if (!replaced && target && isVersioned && (await moveHistory(source, target))) return;
    await inner.batch([...(replaced ?? []), removal(source)]);
  }

  /** Returns whether it moved. Nothing is removed first: on a case-blind disk the two may be one. */
  async function moveHistory(source: string, target: string): Promise<boolean> {
    try {
      await inner.rename(source, target);
      return true;
    } catch (error) {
      // It has no history, or is now too deep to have one.
      if (hasCode(error, 'NOT_FOUND', 'INVALID_PATH')) return false;
      if (!hasCode(error, 'ALREADY_EXISTS')) throw error;
      // The target has a history from a file that was removed without `versionedFs`, so that
      // history is dropped.
      await inner.batch([removal(target)]);
      return moveHistory(source, target);
    }
  }

  async function addVersion(path: string, source: string): Promise<void> {
    const { before, after } = await setAside(await inner.stat(source), path);
    await inner.batch([...before, ...after]);
  }

  /** A file that has gained versions under its new name keeps those. */
  async function followRename(from: string, to: string): Promise<void> {
    const [source, target] = [historyOf(from), historyOf(to)];
    if (!source || !target) return;
    await inner.rename(source, target).catch((error: unknown) => {
      if (!hasCode(error, 'NOT_FOUND', 'INVALID_PATH', 'ALREADY_EXISTS')) throw error;
    });
  }

  return { commit, rename, addVersion, followRename };
}
