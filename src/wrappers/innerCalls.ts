// How a wrapper passes its steps on to the `Fs` under it.
import type { Entry } from '../fs/types.js';
import type { Step } from '../fs/volume.js';

/** Runs `apply` on each step alone, where a retry of all could repeat those that are stored. */
export async function oneByOne<S>(
  steps: readonly S[],
  apply: (steps: S[]) => Promise<(Entry | undefined)[]>,
): Promise<(Entry | undefined)[]> {
  const entries: (Entry | undefined)[] = [];
  for (const step of steps) entries.push(...(await apply([step])));
  return entries;
}

export const pathsOf = (steps: readonly Pick<Step, 'path'>[]): string[] =>
  steps.map(({ path }) => path);
