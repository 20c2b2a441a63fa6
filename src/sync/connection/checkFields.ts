import { FsError } from '../../base/errors.js';
import type { RemoteField } from '../../drivers/remoteKind.js';

function webAddress(text: string): URL | undefined {
  try {
    return /^https?:\/\//i.test(text) ? new URL(text) : undefined;
  } catch {
    return undefined;
  }
}

/** The value is never repeated, since it may hold a password. */
function problemWithUrl(text: string): string | undefined {
  const url = webAddress(text);
  if (!url) return 'must be a whole web address, such as https://example.com/notes.';
  const { protocol, hostname, username, password, search, hash } = url;
  if (username || password || search || hash)
    return 'must not hold a user name, a password, a “?” or a “#”.';
  const isLocal = /^(.+\.)?localhost$|^127\.[\d.]+$|^\[::1\]$/.test(hostname);
  const isSecurePage = (globalThis as { location?: Location }).location?.protocol === 'https:';
  if (isSecurePage && protocol === 'http:' && !isLocal)
    return 'must start with https://, since the browser lets this app use no other.';
  return undefined;
}

/** What a user has typed, without the spaces that pasting adds. It throws in that user's words. */
export function checkFields(fields: RemoteField[], typed: Record<string, string>) {
  const values: Record<string, string> = {};
  for (const { name, label, type, isOptional } of fields) {
    const text = String(typed[name] ?? '');
    const value = type === 'password' ? text : text.trim();
    const problem = value
      ? type === 'url' && problemWithUrl(value)
      : !isOptional && 'must be filled in.';
    if (problem) throw new FsError('INVALID_ARGUMENT', { message: `“${label}” ${problem}` });
    values[name] = type === 'url' && value ? new URL(value).href : value;
  }
  return values;
}
