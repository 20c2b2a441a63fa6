import { parentOf } from '../fs/paths.js';

export type InOrder = <T>(paths: readonly string[], work: () => Promise<T>) => Promise<T>;

function* ancestorsOf(path: string) {
  while (path !== '/') yield (path = parentOf(path));
}

/**
 * Returns a queue that runs work after all earlier work on the same paths, above them or below
 * them. Work on unrelated paths runs side by side. A wrapper needs this because each of its calls
 * makes several inner calls.
 */
export function createOrder(): InOrder {
  const last = new Map<string, Promise<void>>();
  const below = new Map<string, Set<Promise<void>>>();

  return (paths, work) => {
    const ancestors = new Set(paths.flatMap((path) => [...ancestorsOf(path)]));
    const earlier = [
      ...[...paths, ...ancestors].flatMap((path) => last.get(path) ?? []),
      ...paths.flatMap((path) => [...(below.get(path) ?? [])]),
    ];
    const result = earlier.length ? Promise.all(earlier).then(work) : work();
    const release = () => {
      for (const path of paths) if (last.get(path) === done) last.delete(path);
      for (const path of ancestors) {
        const pending = below.get(path);
        if (pending?.delete(done) && !pending.size) below.delete(path);
      }
    };
    const done = result.then(release, release);
    for (const path of paths) last.set(path, done);
    for (const path of ancestors) below.set(path, (below.get(path) ?? new Set()).add(done));
    return result;
  };
}
