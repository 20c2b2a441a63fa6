import { sameJson } from '../../base/json.js';

type Fields = Record<string, unknown>;

const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const own = (fields: unknown, key: string) =>
  isFields(fields) && Object.hasOwn(fields, key) ? fields[key] : undefined;

export const isEmptyValue = (value: unknown): boolean =>
  [null, '', []].some((empty) => sameJson(value, empty));

/**
 * Applies to `stored` what changed from `base` to `ours`, key by key. An array is one value.
 * `onClash` chooses where both sides changed the same value.
 */
export function mergeJson(
  base: unknown,
  ours: unknown,
  stored: unknown,
  onClash: (ours: unknown, stored: unknown) => unknown = (value) => value,
): unknown {
  if (sameJson(base, ours) || sameJson(ours, stored)) return stored;
  if (sameJson(base, stored)) return ours;
  if (!isFields(ours) || !isFields(stored)) return onClash(ours, stored);
  const merged = Object.keys({ ...stored, ...ours }).map(
    (key) => [key, mergeJson(own(base, key), own(ours, key), own(stored, key), onClash)] as const,
  );
  return Object.fromEntries(merged.filter(([, value]) => value !== undefined));
}
