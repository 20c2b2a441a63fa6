import { FsError } from './errors.js';

/** A short description of a value, for an error message. */
function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 40));
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'bigint') return 'a BigInt';
  if (typeof value !== 'object' || value === null) return String(value);
  return `a value of type ${(value.constructor as { name: string } | undefined)?.name ?? 'Object'}`;
}

export function invalidArgument(name: string, expected: string, value: unknown): FsError {
  const message = `${name} must be ${expected}, but is ${describe(value)}.`;
  return new FsError('INVALID_ARGUMENT', { message });
}

export function checkInteger(name: string, value: unknown, least: 0 | 1): asserts value is number {
  if (!Number.isSafeInteger(value) || (value as number) < least) {
    throw invalidArgument(name, least ? 'a positive integer' : 'an integer, 0 or more', value);
  }
}

export function checkString(name: string, value: unknown): asserts value is string {
  if (typeof value !== 'string') throw invalidArgument(name, 'a string', value);
}

export function checkFunction(name: string, value: unknown): void {
  if (typeof value !== 'function') throw invalidArgument(name, 'a function', value);
}

export function checkOptional(name: string, value: unknown, type: 'string' | 'boolean'): void {
  if (value !== undefined && typeof value !== type) throw invalidArgument(name, `a ${type}`, value);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function checkRecord(
  name: string,
  value: unknown,
): asserts value is Record<string, unknown> {
  if (!isRecord(value)) throw invalidArgument(name, 'an object', value);
}

/** Spreading or destructuring would read `'utf8'` or `true` as no options at all. */
export function checkOptions<T>(options: T): T {
  if (options !== undefined) checkRecord('The options', options);
  return options;
}

export function checkFs(name: string, value: unknown): void {
  if (!isRecord(value) || typeof value.batch !== 'function') {
    throw invalidArgument(name, 'an Fs, such as indexedDbFs()', value);
  }
}
