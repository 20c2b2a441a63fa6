import { chunksOf, isBytes, streamOf } from '../../fs/bytes.js';
import { explicitType } from '../../fs/copy.js';
import type { ByteStream } from '../../fs/driver.js';
import { FsError, ifFound, movedError } from '../../base/errors.js';
import { retryConflicts } from '../../base/locks.js';
import { nameOf, normalize } from '../../fs/paths.js';
import { checkTransfer } from '../../fs/rules.js';
import type { Fs } from '../../fs/types.js';
import { MOVED_TO, type Volume } from '../../fs/volume.js';
import { pathsOf } from '../innerCalls.js';
import { createOrder } from '../order.js';
import {
  commit,
  hasStream,
  needsSpool,
  spoolSteps,
  type AfterEarlierCalls,
  type VaultStep,
} from './commit.js';
import type { Files } from './files.js';
import type { KeyState } from './keyState.js';

const atOnce: AfterEarlierCalls = (call) => call();

/** Names the plain path in an error of the inner `Fs`. */
async function translate({ names }: Files, error: unknown): Promise<unknown> {
  if (!(error instanceof FsError) || !error.path || !names.isVaultPath(error.path)) return error;
  // A name that cannot be decrypted must not hide the first error.
  return movedError(error, await names.toPlain(error.path).catch(() => undefined));
}

/**
 * Checks the plain paths against the path limits. The inner `Fs` cannot, because it sees long names
 * as shorter digests.
 */
async function checkReachable({ inner, names }: Files, from: string, to: string) {
  const innerFrom = await names.toInner(from);
  const isLong = (await names.toInner(to)).includes('/long-');
  for await (const { path } of inner.walk(innerFrom)) {
    const below = path.slice(innerFrom.length);
    if ((isLong || below.includes('/long-')) && names.isVaultPath(below)) {
      normalize(to + (await names.toPlain(below)));
    }
  }
}

/**
 * A file is encrypted together with its name, so that files cannot be swapped. Changing the name
 * therefore encrypts it again.
 */
async function rename(
  files: Files,
  from: string,
  to: string,
  overwrite: boolean,
  afterEarlierCalls: AfterEarlierCalls,
) {
  const { inner, names } = files;
  const statInner = async (path: string) => ifFound(inner.stat(await names.toInner(path)));
  await retryConflicts(async () => {
    const [source, target] = await Promise.all([statInner(from), statInner(to)]);
    checkTransfer([from, source], [to, target], overwrite);
    if (source?.kind === 'directory' && to.length > from.length)
      await checkReachable(files, from, to);
    if (source?.kind === 'directory' || nameOf(from) === nameOf(to)) {
      const ends = [await names.toInner(from), await names.claim(to)] as const;
      return afterEarlierCalls(() => inner.rename(...ends, { overwrite }));
    }
    const { entry, body } = await files.read(from, {});
    const attributes = { type: explicitType(entry), metadata: entry.metadata };
    // The target is given as an encrypted path, since the inner `Fs` sends it to other tabs.
    const steps: VaultStep[] = [
      { op: 'write', path: to, data: body, overwrite, ...attributes },
      { op: 'rm', path: from, ifVersion: entry.version, [MOVED_TO]: await names.toInner(to) },
    ];
    try {
      await commit(files, steps, afterEarlierCalls);
    } catch (error) {
      // Without an atomic batch, the copy stands if the source changed after it was read.
      const isHalfDone =
        !inner.capabilities.atomicBatch && (error as FsError).path === source?.path;
      overwrite ||= isHalfDone;
      throw error;
    }
  });
}

/** All of a vault's volume but `watch` and `close`. */
export function vaultVolume(
  inner: Fs,
  keyState: Pick<KeyState, 'files' | 'confirm'>,
): Omit<Volume, 'watch' | 'close'> {
  const inOrder = createOrder();
  let lastSent: Promise<void> | undefined;

  /** A call that was made while unlocked is carried out, even if the vault locks meanwhile. */
  async function run<T>(paths: string[], work: (files: Files) => Promise<T>): Promise<T> {
    const files = keyState.files();
    try {
      return await inOrder(paths, async () => {
        await keyState.confirm(files);
        return work(files);
      });
    } catch (error) {
      throw await translate(files, error);
    }
  }

  /**
   * Like `run`, but rejects if the vault locked meanwhile, so that nothing decrypted is returned
   * after a lock.
   */
  async function reading<T>(path: string, work: (files: Files) => Promise<T>): Promise<T> {
    const result = await run([path], work);
    keyState.files();
    return result;
  }

  async function* whileUnlocked(files: Files, stream: ByteStream) {
    try {
      for await (const chunk of chunksOf(stream)) {
        keyState.files();
        yield chunk;
      }
    } catch (error) {
      throw await translate(files, error);
    }
  }

  /** Keeps writes in call order, although encrypting takes longer for some than for others. */
  function changing<T>(
    paths: string[],
    work: (files: Files, afterEarlierCalls: AfterEarlierCalls) => Promise<T>,
  ) {
    const earlier = lastSent;
    let markSent = () => {};
    const sent = new Promise<void>((resolve) => (markSent = resolve));
    lastSent = Promise.all([earlier, sent]).then(() => {});
    const afterEarlierCalls: AfterEarlierCalls = async (call) => {
      await earlier;
      markSent();
      return call();
    };
    return run(paths, (files) => work(files, afterEarlierCalls)).finally(markSent);
  }

  /** A stream may never end, so it waits for earlier calls but no later call waits for it. */
  async function applyStreams(steps: VaultStep[]) {
    const paths = pathsOf(steps);
    const files = await run(paths, async (current) => current);
    try {
      if (!needsSpool(steps)) return await commit(files, steps, atOnce);
      const spooled = await spoolSteps(files, steps);
      return await inOrder(paths, () => commit(files, spooled, atOnce));
    } catch (error) {
      throw await translate(files, error);
    }
  }

  const { atomicBatch, atomicRename } = inner.capabilities;
  return {
    capabilities: {
      ...inner.capabilities,
      atomicRename: atomicRename && atomicBatch,
      metadata: true,
    },
    stat: (path) => reading(path, (files) => files.stat(path)),
    list: (path) => reading(path, (files) => files.list(path)),
    read: (path, range) =>
      reading(path, async (files) => {
        const { entry, body } = await files.read(path, range);
        return { entry, body: isBytes(body) ? body : streamOf(whileUnlocked(files, body)) };
      }),
    apply: (steps) =>
      hasStream(steps)
        ? applyStreams(steps)
        : changing(pathsOf(steps), (files, afterEarlierCalls) =>
            commit(files, steps, afterEarlierCalls),
          ),
    mkdir: (path) =>
      changing([path], async ({ names }, afterEarlierCalls) => {
        const innerPath = await names.claim(path);
        await afterEarlierCalls(() => inner.mkdir(innerPath));
      }),
    rename: (from, to, overwrite) =>
      changing([from, to], (files, afterEarlierCalls) =>
        rename(files, from, to, overwrite, afterEarlierCalls),
      ),
  };
}
