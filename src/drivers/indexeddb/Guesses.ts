import { RecentMap } from '../../base/RecentMap.js';
import type { Row } from './schema.js';
import type { Transaction } from './transaction.js';

/**
 * What a write will probably find: the rows that were last written or seen, and nothing at a path
 * that is new to us, for as long as that has held. Starting from these, a write sends its requests
 * right behind its lookups, and so overlaps two round trips.
 */
export class Guesses {
  private readonly rows = new RecentMap<string, Row | undefined>(32);
  private expectsNew = true;

  /**
   * Looks the paths up. Gives a function to call after the work, which learns from the outcome and
   * says whether every guess was right. If not, nothing may be committed.
   */
  apply(tx: Transaction, paths: readonly string[], mayGuess: boolean): () => Promise<boolean> {
    const { rows } = this;
    const lookups = [...new Set(paths)].map((path) => {
      const found = tx.getRow(path);
      const isKnown = rows.has(path);
      const guess = mayGuess && (isKnown || this.expectsNew) ? rows.get(path) : null;
      if (guess !== null) tx.assume(path, guess);
      return { path, found, isKnown, guess };
    });
    return async () => {
      let wereRight = true;
      for (const { path, found, isKnown, guess } of lookups) {
        const row = await found;
        if (!isKnown) this.expectsNew = !row;
        wereRight &&= guess === null || guess?.version === row?.version;
        rows.set(path, await tx.getRow(path));
      }
      return wereRight;
    };
  }
}
