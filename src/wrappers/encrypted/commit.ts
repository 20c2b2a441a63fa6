// Turns steps on plain files into one batch on encrypted ones.
import { chunksOf, isBytes, isStream, streamOf, toStream } from '../../fs/bytes.js';
import type { Bytes, ByteStream } from '../../fs/driver.js';
import { FsError } from '../../base/errors.js';
import { retryConflicts } from '../../base/locks.js';
import { isWithin, nameOf } from '../../fs/paths.js';
import type { Entry } from '../../fs/types.js';
import type { Step } from '../../fs/volume.js';
import { oneByOne } from '../innerCalls.js';
import type { Files } from './files.js';
import { sealHead, type Dates, type Layout } from './format.js';
import { isVaultName } from './names.js';
import { encryptContent, spool, type Replayable } from './writing.js';

export type VaultStep = Step<ByteStream | Replayable> & { dates?: Dates };
type Entries = (Entry | undefined)[];

interface Planned {
  step: VaultStep;
  operations: Promise<Step[]>;
  /** The file once the step is done. */
  layout?: Promise<Layout>;
}

/** What an append builds on, and the version that must still be there when it lands. */
interface Base {
  layout?: Layout | undefined;
  ifVersion: string | null | undefined;
}

/**
 * Whether this is an append with no `ifVersion`. Each frame is encrypted for its position, so it is
 * retried if the file has grown.
 */
const isBlindAppend = (step: VaultStep) => step.op === 'append' && step.ifVersion === undefined;

export const hasStream = (steps: VaultStep[]): boolean =>
  steps.some((step) => step.op !== 'rm' && isStream(step.data));

export const needsSpool = (steps: VaultStep[]): boolean =>
  hasStream(steps) && steps.some(isBlindAppend);

export async function spoolSteps({ key }: Files, steps: VaultStep[]): Promise<VaultStep[]> {
  const spooled: VaultStep[] = [];
  for (const step of steps) {
    if (step.op === 'rm' || !isStream(step.data)) spooled.push(step);
    else spooled.push({ ...step, data: await spool(key, step.data) });
  }
  return spooled;
}

async function findBase(
  files: Files,
  { path, ifVersion }: VaultStep,
  earlier: Planned[],
  trustCache: boolean,
): Promise<Base> {
  const before = earlier.findLast(({ step }) =>
    step.op === 'rm' ? isWithin(path, step.path) : isWithin(step.path, path),
  );
  if (before) {
    return { layout: before.step.path === path ? await before.layout : undefined, ifVersion };
  }
  if (ifVersion === null) return { ifVersion };
  const known = files.layouts.get(path);
  if (known && (ifVersion === undefined ? trustCache : ifVersion === known.version)) {
    return { layout: known.layout, ifVersion: known.version };
  }
  const found = await files.find(path);
  const version = found?.stored.version ?? null;
  if (ifVersion !== undefined && ifVersion !== version) throw new FsError('CONFLICT', { path });
  return { layout: found?.layout, ifVersion: version };
}

/** The root also holds the key file, and maybe files that are not the vault's. */
async function emptyRoot({ inner }: Files, step: VaultStep & { op: 'rm' }): Promise<Step[]> {
  const { path, recursive, ifVersion } = step;
  if (ifVersion !== undefined && ifVersion !== (await inner.stat(path)).version) {
    throw new FsError('CONFLICT', { path });
  }
  const entries = (await inner.readdir(path)).filter(({ name }) => isVaultName(name));
  if (entries.length && !recursive) throw new FsError('NOT_EMPTY', { path });
  return entries.map((entry) => ({ op: 'rm', path: entry.path, recursive, force: true }));
}

/** An `Fs` cannot shorten a file, so a torn one is written again without its broken end. */
async function* mended({ inner }: Files, path: string, torn: Layout, added: Bytes | ByteStream) {
  yield* chunksOf(await inner.readStream(path, { end: torn.headBytes + torn.end.position }));
  yield* chunksOf(toStream(added));
}

function plan(files: Files, step: VaultStep, earlier: Planned[], trustCache: boolean): Planned {
  const { key, names } = files;
  if (step.op === 'rm') {
    const remove = async (): Promise<Step[]> => {
      if (step.path !== '/') return [{ ...step, path: await names.toInner(step.path) }];
      const made = (await Promise.all(earlier.map(({ operations }) => operations))).flat();
      const tops = made.map(({ path }) => path.split('/', 2).join('/'));
      const removals = tops.map((path): Step => ({
        ...step,
        path,
        ifVersion: undefined,
        force: true,
      }));
      return [...(await emptyRoot(files, step)), ...removals];
    };
    return { step, operations: remove() };
  }

  const encrypted = (async () => {
    const { overwrite, signal } = step;
    const base: Base =
      step.op === 'append'
        ? await findBase(files, step, earlier, trustCache)
        : { ifVersion: step.ifVersion };
    const head = base.layout ? undefined : await sealHead(key, nameOf(step.path), step);
    const start = (base.layout ?? head?.layout) as Layout;
    const layout = { ...start, end: { ...start.end }, isTorn: false };
    const content = typeof step.data === 'function' ? step.data() : step.data;
    const [path, data] = await Promise.all([
      names.claim(step.path),
      encryptContent(key, layout, content, head?.bytes),
    ]);
    const op = head || start.isTorn ? 'write' : 'append';
    const operation: Step = { op, path, data, ifVersion: base.ifVersion, overwrite, signal };
    if (start.isTorn) operation.data = streamOf(mended(files, path, start, data));
    return { layout, operation };
  })();
  const layout = encrypted.then((result) => result.layout);
  // A failure is reported through `operations`.
  layout.catch(() => {});
  return { step, layout, operations: encrypted.then(({ operation }) => [operation]) };
}

/** An append that follows a stream in one batch must know where that stream ends. */
async function settleStreams(planned: Planned): Promise<void> {
  const [operation] = await planned.operations;
  if (!operation || operation.op === 'rm' || isBytes(operation.data)) return;
  const blob = await new Response(operation.data).blob();
  operation.data = blob.stream();
}

async function attempt(
  files: Files,
  steps: VaultStep[],
  trustCache: boolean,
  afterEarlierCalls: AfterEarlierCalls,
) {
  const planned: Planned[] = [];
  for (const step of steps) {
    const before = step.op === 'append' && planned.findLast((each) => each.step.path === step.path);
    if (before) await settleStreams(before);
    const needsEarlier = step.op === 'append' || step.path === '/';
    const next = plan(files, step, needsEarlier ? [...planned] : [], trustCache);
    // It is awaited below, unless an earlier step fails first.
    next.operations.catch(() => {});
    planned.push(next);
  }
  const groups = await Promise.all(planned.map(({ operations }) => operations));
  const results = await afterEarlierCalls(() => files.inner.batch(groups.flat()));

  const entries: Entries = [];
  let index = 0;
  for (const [at, { step, layout: pending }] of planned.entries()) {
    const [stored, layout] = [results[index], await pending];
    index += groups[at]?.length ?? 0;
    if (stored && layout) files.layouts.set(step.path, { version: stored.version, layout });
    else files.layouts.delete(step.path);
    entries.push(stored && layout && files.describe(step.path, stored, layout));
  }
  return entries;
}

/** Makes an inner call once those issued earlier have been made. */
export type AfterEarlierCalls = <T>(call: () => Promise<T>) => Promise<T>;

export function commit(
  files: Files,
  steps: VaultStep[],
  afterEarlierCalls: AfterEarlierCalls,
): Promise<Entries> {
  const isReady = ({ op, path, ifVersion }: VaultStep) =>
    op !== 'append' ||
    ifVersion === null ||
    (ifVersion !== undefined && ifVersion === files.layouts.get(path)?.version);
  if (!files.inner.capabilities.atomicBatch && steps.length > 1 && !steps.every(isReady)) {
    return oneByOne(steps, (one) => commit(files, one, afterEarlierCalls));
  }

  // Retry only a conflict on a version check that the vault added. A conflict on the caller's
  // `ifVersion` is passed on.
  const isOurs = (error: unknown) => {
    const innerPath = (error as FsError).path ?? '';
    const path = files.names.toPlainNow(innerPath);
    const named = steps.filter((step) => step.path === path);
    return named.some(isBlindAppend) && named.every((step) => step.ifVersion === undefined);
  };
  return retryConflicts((count) => attempt(files, steps, count === 0, afterEarlierCalls), isOurs);
}
