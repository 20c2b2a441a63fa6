/** What lies between the common start and end. Among repeated letters, it is put at `caret`. */
export function difference(before: string, after: string, caret = before.length) {
  const shorter = Math.min(before.length, after.length);
  let [start, tail] = [0, 0];
  while (tail < Math.min(shorter, before.length - caret) && before.at(~tail) === after.at(~tail))
    tail++;
  while (start < shorter - tail && before[start] === after[start]) start++;
  while (tail < shorter - start && before.at(~tail) === after.at(~tail)) tail++;
  return { start, end: before.length - tail, added: after.slice(start, after.length - tail) };
}
