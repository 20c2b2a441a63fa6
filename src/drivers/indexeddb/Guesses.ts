import { RecentMap } from '../../base/RecentMap.js';
import type { Row } from './schema.js';
import type { Transaction } from './transaction.js';

/**
 * Predicts the rows that a write will find: the last row seen at each path, and no row at a new
 * path unless that guess has been wrong. A write can then send its requests without waiting for its
 * lookups, which saves a round trip.
 */
export class Guesses {
  private readonly rows = new RecentMap<string, Row | undefined>(32);
  private expectsNew = true;

  /**
   * Starts the lookups. Returns a function to call after the work, which records the real rows and
   * says whether every guess was right. If one was wrong, nothing may be committed.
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
