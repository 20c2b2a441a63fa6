import { fromBase64, toBase64 } from '@exodus/bytes/base64.js';
import { string } from './fields.js';

export const toDataUrl = (type: string, bytes: Uint8Array): string =>
  `data:${type};base64,${toBase64(bytes)}`;

/** The base64 in a data URL, or `undefined` for any other URL. */
export const base64Of = (url: unknown): string | undefined =>
  /^data:[^,]*;base64,(.*)$/s.exec(string(url))?.[1];

/** Gives `undefined` for text that is not base64. */
export function bytesOf(base64: string): Uint8Array<ArrayBuffer> | undefined {
  try {
    return fromBase64(base64);
  } catch {
    return undefined;
  }
}
