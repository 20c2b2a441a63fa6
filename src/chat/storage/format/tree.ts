import { countUntil } from './places.js';

/**
 * A conversation's shape, without its text. A message follows the one before it unless it is listed
 * in `forks`, so a conversation with no branches costs nothing, however long it is. Id 0 is the root.
 */
export interface Tree {
  lastId: number;
  /** Where the active branch ends. It may be a deleted message. */
  leaf: number;
  /** In id order. */
  forks: (readonly [id: number, parent: number])[];
  /** In id order. A deleted message keeps its place, and is passed over. */
  deleted: number[];
}

const forkCount = (tree: Tree, id: number) => countUntil(tree.forks, ([start]) => start > id);

/** The start of the unbroken run of ids that holds `id`, and that start's parent. */
const runOf = (tree: Tree, id: number) => tree.forks[forkCount(tree, id) - 1] ?? ([1, 0] as const);

function storedParent(tree: Tree, id: number): number {
  const [start, parent] = runOf(tree, id);
  return start === id ? parent : id - 1;
}

const isDeleted = ({ deleted }: Tree, id: number) =>
  deleted[countUntil(deleted, (each) => each > id) - 1] === id;

export const isLive = (tree: Tree, id: number): boolean =>
  id >= 1 && id <= tree.lastId && !isDeleted(tree, id);

function liveAtOrAbove(tree: Tree, id: number): number {
  while (isDeleted(tree, id)) id = storedParent(tree, id);
  return id;
}

export const parentOf = (tree: Tree, id: number): number =>
  liveAtOrAbove(tree, storedParent(tree, id));

/** The last message of the active branch, or 0. */
export const tipOf = (tree: Tree): number => liveAtOrAbove(tree, tree.leaf);

/** Adds the next message. It adds to `forks`, so that array must be a copy. */
export function grow(tree: Tree, parent: number): void {
  tree.leaf = ++tree.lastId;
  if (parent !== tree.lastId - 1) tree.forks.push([tree.lastId, parent]);
}

export const withDeleted = (tree: Tree, id: number): number[] =>
  isDeleted(tree, id) ? tree.deleted : [...tree.deleted, id].sort((a, b) => a - b);

/** The branch that ends at `leaf`, as runs of ids, newest first. */
function runsTo(tree: Tree, leaf = tree.leaf): [from: number, to: number][] {
  const runs: [number, number][] = [];
  for (let to = Math.min(leaf, tree.lastId); to > 0;) {
    const [from, parent] = runOf(tree, to);
    runs.push([from, to]);
    to = parent;
  }
  return runs;
}

export const isActive = (tree: Tree, id: number): boolean =>
  runsTo(tree).some(([from, to]) => from <= id && id <= to);

export interface PageRange {
  beforeId?: number | undefined;
  afterId?: number | undefined;
  limit: number;
  /** Where the branch ends. By default it is the active one. */
  leaf?: number;
}

/** Ids on a branch, ascending: the first after `afterId`, else the last up to `beforeId`. */
export function pageOf(tree: Tree, range: PageRange): number[] {
  const { beforeId = Infinity, afterId, limit, leaf } = range;
  const isForward = afterId !== undefined;
  const runs = runsTo(tree, leaf);
  const ids: number[] = [];
  for (const [from, to] of isForward ? runs.reverse() : runs) {
    const low = Math.max(from, (afterId ?? 0) + 1);
    const high = Math.min(to, beforeId);
    for (let step = 0; step <= high - low && ids.length < limit; step++) {
      const id = isForward ? low + step : high - step;
      if (!isDeleted(tree, id)) ids.push(id);
    }
  }
  return isForward ? ids : ids.reverse();
}

/** For each parent with more than one live child, those children in id order. */
export function alternatives(tree: Tree): Map<number, number[]> {
  const children = new Map<number, number[]>();
  const add = (parent: number, id: number) => {
    if (!isLive(tree, id)) return;
    const live = liveAtOrAbove(tree, parent);
    const siblings = children.get(live) ?? [];
    if (!siblings.includes(id)) siblings.push(id);
    children.set(live, siblings);
  };
  // A live parent has two live children only if a fork starts at it or at a deleted message.
  const parents = new Set([...tree.forks.map(([, parent]) => parent), ...tree.deleted]);
  for (const parent of [...parents]) parents.add(liveAtOrAbove(tree, parent));
  for (const [id, parent] of tree.forks) add(parent, id);
  for (const parent of parents) {
    if (storedParent(tree, parent + 1) === parent) add(parent, parent + 1);
  }
  for (const [parent, ids] of children) {
    if (ids.length < 2) children.delete(parent);
    else ids.sort((a, b) => a - b);
  }
  return children;
}

/** The highest live id among `root` and its descendants, or `root` if none is live. */
export function newestUnder(tree: Tree, root: number): number {
  const { forks, lastId } = tree;
  const first = forkCount(tree, root);
  // The runs inside the subtree, by their index in `forks`, each with its lowest id inside.
  const inside = new Map([[first, root]]);
  forks.slice(first).forEach(([id, parent], offset) => {
    const lowest = inside.get(forkCount(tree, parent)) ?? Infinity;
    if (parent >= lowest) inside.set(first + offset + 1, id);
  });
  for (const [index, lowest] of [...inside].reverse()) {
    for (let id = (forks[index]?.[0] ?? lastId + 1) - 1; id >= lowest; id--) {
      if (isLive(tree, id)) return id;
    }
  }
  return root;
}
