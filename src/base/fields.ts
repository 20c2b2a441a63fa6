// Safe ways into JSON whose shape a server decides.
import { isRecord } from './arguments.js';

export type Fields = Record<string, unknown>;

export const record = (value: unknown): Fields => (isRecord(value) ? value : {});
export const records = (value: unknown): Fields[] =>
  Array.isArray(value) ? value.filter(isRecord) : [];
export const string = (value: unknown): string => (typeof value === 'string' ? value : '');
export const number = (value: unknown): number | undefined =>
  typeof value === 'number' && Number.isFinite(value) ? value : undefined;

/** A copy as it will be stored, without what JSON leaves out. */
export const copyOf = <T>(value: T): T => JSON.parse(JSON.stringify(value) ?? 'null') as T;

/** Gives `undefined` for text that is not JSON. */
export function tryJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A string as it is, and any other value as JSON. */
export const asText = (value: unknown): string =>
  typeof value === 'string' ? value : (JSON.stringify(value) ?? '');
