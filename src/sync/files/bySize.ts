import { inGroups } from '../../base/inGroups.js';

const SMALL_BYTES = 64 << 10;

/** Works on many small files at once, which then share their trips to storage, and on few large ones. */
export async function inGroupsBySize<T>(
  items: T[],
  sizeOf: (item: T) => number | undefined,
  work: (item: T) => Promise<unknown>,
) {
  const isSmall = (item: T) => (sizeOf(item) ?? 0) <= SMALL_BYTES;
  await inGroups(items.filter(isSmall), 128, work);
  await inGroups(
    items.filter((item) => !isSmall(item)),
    4,
    work,
  );
}
