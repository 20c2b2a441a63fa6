import type { Tokens } from 'marked';

/**
 * The number of each item. They stay as they were written, since they may be years or a choice of
 * questions. Only an item that repeats the first number, as in `1. 1. 1.`, is counted on.
 */
export function numbersOf({ items, start }: Tokens.List): number[] {
  let last = Number(start) - 1;
  return items.map(({ raw }) => {
    const written = parseInt(raw, 10);
    return (last = written === start ? last + 1 : written);
  });
}
