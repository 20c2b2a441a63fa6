// OPFS refuses a backslash, and some names are hidden. Those are escaped; the rest stay readable.
import { isHidden } from '../handles/backend.js';

export function toStoredName(name: string): string {
  const escaped = name.replace(/%(?=25|2E|5C)|\\/g, encodeURIComponent);
  return isHidden(name) ? escaped.replaceAll('.', '%2E') : escaped;
}

export const fromStoredName = (stored: string): string =>
  stored.replace(/%(25|2E|5C)/g, decodeURIComponent);
