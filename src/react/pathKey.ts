import { normalize } from '../fs/paths.js';

/** One key for every spelling of a path. A bad path is its own key: the call on it gives the error. */
export function pathKey(path: string): string {
  try {
    return normalize(path);
  } catch {
    return String(path);
  }
}
