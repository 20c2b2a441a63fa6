import { checkRecord, invalidArgument } from './arguments.js';
import { FsError } from './errors.js';

const MAX_DEPTH = 200;

/**
 * A deep copy that JSON holds exactly. `JSON.stringify` would turn `NaN` into `null` and a `Map`
 * or `Blob` into `{}` without a word, so those are refused by name. `toJSON` is honoured, and
 * `undefined` properties are dropped.
 */
export function toJson(name: string, root: unknown): unknown {
  const trail: (string | number)[] = [];

  function child(key: string | number, value: unknown): unknown {
    trail.push(key);
    const result = copy(value);
    trail.pop();
    return result;
  }

  function copy(input: unknown): unknown {
    if (typeof input === 'string' || typeof input === 'boolean') return input;
    const { toJSON } = (input ?? {}) as { toJSON?: unknown };
    const value: unknown = typeof toJSON === 'function' ? toJSON.call(input) : input;
    if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
    if (Number.isFinite(value)) return value;
    if (trail.length > MAX_DEPTH) {
      const message = `${name} is circular, or nested more than ${MAX_DEPTH} deep, so JSON cannot hold it.`;
      throw new FsError('INVALID_ARGUMENT', { message });
    }
    if (Array.isArray(value)) return Array.from(value, (item, index) => child(index, item));
    if (Object.prototype.toString.call(value) !== '[object Object]') {
      throw invalidArgument([name, ...trail].join('.'), 'a value that JSON can hold', value);
    }
    // Spreading keeps an own "__proto__" key as data, where assigning it to {} would not.
    const result: Record<string, unknown> = { ...(value as object) };
    for (const key of Object.keys(result)) {
      if (result[key] === undefined) Reflect.deleteProperty(result, key);
      else result[key] = child(key, result[key]);
    }
    return result;
  }

  return copy(root);
}

export function toJsonRecord(name: string, value: unknown): Record<string, unknown> {
  const copy = toJson(name, value);
  checkRecord(name, copy);
  return copy;
}

/** Parses stored JSON; damage is `CORRUPT`. */
export function parseJson(text: string, path: string): unknown {
  try {
    return JSON.parse(text);
  } catch (cause) {
    const message = `The file is not valid JSON (${(cause as Error).message}). Mend or restore it.`;
    throw new FsError('CORRUPT', { path, cause, message });
  }
}

export function sameJson(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return false;
  const keys = Object.keys(a) as (keyof typeof a)[];
  return (
    Array.isArray(a) === Array.isArray(b) &&
    keys.length === Object.keys(b).length &&
    keys.every((key) => key in b && sameJson(a[key], b[key]))
  );
}
