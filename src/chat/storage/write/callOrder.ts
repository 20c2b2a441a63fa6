// Makes the calls on one chat take effect in the order in which they were made.

interface Pending {
  /** The last write that has not ended. It ends after all the calls before it. */
  write: Promise<unknown> | undefined;
  reads: Set<Promise<unknown>>;
}

const pendingIn = /* @__PURE__ */ new WeakMap<object, Pending>();

function pendingOf(space: object): Pending {
  const pending = pendingIn.get(space) ?? { write: undefined, reads: new Set() };
  pendingIn.set(space, pending);
  return pending;
}

/** Runs `work` after all earlier calls. With none under way, it starts at once. */
export function writeInOrder<T>(space: object, work: () => Promise<T>): Promise<T> {
  const pending = pendingOf(space);
  const isFree = !pending.write && !pending.reads.size;
  const result = isFree ? work() : Promise.all([pending.write, ...pending.reads]).then(work);
  const release = () => {
    if (pending.write === end) pending.write = undefined;
  };
  const end = result.then(release, release);
  pending.write = end;
  pending.reads.clear();
  return result;
}

/** Runs `work` after the earlier writes. Later writes wait for it, and other reads do not. */
export function readInOrder<T>(space: object, work: () => Promise<T>): Promise<T> {
  const { reads } = pendingOf(space);
  const result = afterWrites(space, work);
  const release = () => void reads.delete(end);
  const end: Promise<void> = result.then(release, release);
  reads.add(end);
  return result;
}

/** For long reads, such as a search: they see the earlier writes, and hold up no later one. */
export const afterWrites = <T>(space: object, work: () => Promise<T>): Promise<T> =>
  pendingOf(space).write?.then(work) ?? work();
