import { extensionOf } from './paths.js';

/** Sync lists a file with such a name as a conflict. `id` is eight hex digits. */
export function conflictCopyOf(path: string, id: string): string {
  const extension = extensionOf(path);
  return `${path.slice(0, path.length - extension.length)} (conflict ${id})${extension}`;
}
