import { checkString } from '../../base/arguments.js';
import { buildFs } from '../../fs/buildFs.js';
import { isStream } from '../../fs/bytes.js';
import { changesAt } from '../../fs/changes.js';
import { guessType } from '../../fs/entry.js';
import { FsError, ifFound } from '../../base/errors.js';
import { retryConflicts } from '../../base/locks.js';
import { isWithin, nameOf, normalize } from '../../fs/paths.js';
import type { Entry, Fs } from '../../fs/types.js';
import type { Step } from '../../fs/volume.js';
import { pathsOf } from '../innerCalls.js';
import { createOrder } from '../order.js';
import { WRAPPER, wrapperOf, type Wrapper } from '../../fs/stack.js';
import { isNeverVersioned } from './exclude.js';
import { HISTORY_ROOT } from '../../base/layout.js';
import { historyOf, listKept, type FileVersion } from './history.js';
import { createVersionWriter, readExact, type VersionedStep } from './versionWriter.js';
import { dropAbandoned, withUploads } from './uploads.js';

/** An `Fs` that keeps what a write replaces. Removing a file removes its versions too. */
export interface VersionedFs extends Fs {
  /** The earlier versions of a file, newest first. The current content is not among them. */
  versions(path: string): Promise<FileVersion[]>;
  /** The content of an earlier version. One that is not kept is `NOT_FOUND`. */
  getVersion(path: string, version: string): Promise<File>;
  /** Writes an earlier version again. What it replaces is kept, so this can be undone. */
  restore(path: string, version: string): Promise<Entry>;
  /** Erases the earlier versions of a file, or of all below a directory. The files stay. */
  purge(path: string): Promise<void>;
}

const isHidden = (path: string) => isWithin(path, HISTORY_ROOT);

function checkVisible(paths: string[], code: 'NOT_FOUND' | 'INVALID_PATH') {
  const path = paths.find(isHidden);
  if (path === undefined) return;
  throw new FsError(code, {
    path,
    message: 'This name is reserved for earlier versions of files.',
  });
}

/** `versionedFs` with checked options. An import of a zip uses it, and so bundles no glob matcher. */
export function buildVersionedFs(
  inner: Fs,
  keep: number,
  isExcluded: (path: string) => Promise<boolean> = (path) => isNeverVersioned(inner, path),
): VersionedFs {
  const versionWriter = createVersionWriter(inner, keep);
  const inOrder = createOrder();
  const ownChanges = changesAt(undefined);
  let isSwept = false;

  async function list(path: string) {
    const entries = await inner.readdir(path);
    const shown = entries.filter((entry) => !isHidden(entry.path));
    if (!isSwept && shown.length < entries.length && inner.capabilities.writable) {
      isSwept = true;
      // The listing is right without it, and the next upload tries again.
      await dropAbandoned(inner).catch(() => {});
    }
    return shown;
  }

  async function mark(step: Step): Promise<VersionedStep> {
    const { path, ifVersion } = step;
    const canReplace = step.op === 'write' && step.overwrite !== false && ifVersion !== null;
    if (!canReplace) return step;
    return { ...step, isVersioned: !(await isExcluded(path)) };
  }

  async function apply(steps: Step[]) {
    const paths = pathsOf(steps);
    checkVisible(paths, 'INVALID_PATH');
    const markAll = () => Promise.all(steps.map(mark));
    if (!steps.some((step) => step.op !== 'rm' && isStream(step.data))) {
      return inOrder(paths, async () => versionWriter.commit(await markAll()));
    }
    // A stream may never end, so it waits for earlier calls but no later call waits for it.
    // An upload takes several calls, and must outlast a vault's lock as a single call does.
    const held = wrapperOf(inner)?.holdOpen?.() ?? inner;
    const { commit } = createVersionWriter(held, keep);
    const marked = await inOrder(paths, markAll);
    const mayRetry = marked.some((step) => step.isVersioned && step.ifVersion === undefined);
    if (!mayRetry) return commit(marked);
    return withUploads(held, marked, (work) => inOrder(paths, work), commit);
  }

  async function visible<T>(
    paths: string[],
    code: 'NOT_FOUND' | 'INVALID_PATH',
    work: () => Promise<T>,
  ) {
    checkVisible(paths, code);
    return inOrder(paths, work);
  }

  const fs = buildFs({
    capabilities: inner.capabilities,
    stat: async (path) =>
      isHidden(path) ? undefined : inOrder([path], () => ifFound(inner.stat(path))),
    list: (path) => visible([path], 'NOT_FOUND', () => list(path)),
    read: (path, range) =>
      visible([path], 'NOT_FOUND', () => retryConflicts(() => readExact(inner, path, range))),
    apply,
    mkdir: (path) => visible([path], 'INVALID_PATH', () => inner.mkdir(path)),
    rename: (from, to, overwrite) =>
      visible([from, to], 'INVALID_PATH', async () =>
        versionWriter.rename(from, to, overwrite, !(await isExcluded(to))),
      ),
    watch(path, listener) {
      const stopInner = inner.watch(path, (change) => {
        if (!isHidden(change.path)) listener(change);
      });
      const stopOwn = ownChanges.watch(path, listener);
      return () => {
        stopInner();
        stopOwn();
      };
    },
    close: () => inner.close(),
  });

  async function earlierVersions(path: string) {
    const [kept, current] = await Promise.all([listKept(inner, path), ifFound(inner.stat(path))]);
    return kept
      .filter(({ version }) => version !== current?.version)
      .map((each) => (inner.capabilities.metadata ? each : { ...each, type: guessType(path) }));
  }

  async function findVersion(path: string, version: string) {
    checkString('version', version);
    const kept = await inOrder([path], () => earlierVersions(path));
    const found = kept.find((each) => each.version === version);
    if (found) return found;
    const message = 'That version is not kept. List the versions again, and pick one of them.';
    throw new FsError('NOT_FOUND', { path, message });
  }

  /** Runs `work`, which changes the versions of `path`, and tells those who show them. */
  async function changeVersions(path: string, work: () => Promise<void>) {
    await inOrder([path], work);
    ownChanges.emit([{ type: 'write', path }]);
  }

  const wrapper: Wrapper = {
    kind: 'versions',
    inner,
    followRename: (from, to) => changeVersions(to, () => versionWriter.followRename(from, to)),
    async addVersion(path, source) {
      if (!(await isExcluded(path)))
        await changeVersions(path, () => versionWriter.addVersion(path, source));
    },
  };

  return {
    ...fs,
    ...{ [WRAPPER]: wrapper },
    async versions(input) {
      const path = normalize(input);
      const kept = await inOrder([path], () => earlierVersions(path));
      return kept.map(({ serial, stored, metadata, ...rest }) => ({
        ...rest,
        ...(metadata && { metadata }),
      }));
    },
    async getVersion(input, version) {
      const path = normalize(input);
      const { stored, type, modifiedAt } = await findVersion(path, version);
      return new File([await inner.getFile(stored.path)], nameOf(path), {
        type,
        lastModified: modifiedAt,
      });
    },
    async restore(input, version) {
      const path = normalize(input);
      const { stored, type, metadata } = await findVersion(path, version);
      const { body } = await readExact(inner, stored.path);
      return fs.writeFile(path, body, inner.capabilities.metadata ? { type, metadata } : {});
    },
    async purge(input) {
      const path = normalize(input);
      const history = historyOf(path);
      if (history)
        await changeVersions(path, () => inner.rm(history, { recursive: true, force: true }));
    },
  };
}
