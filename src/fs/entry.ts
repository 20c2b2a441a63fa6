import type { DriverEntry } from './driver.js';
import { typeOfExtension } from './mimeTypes.js';
import { extensionOf, nameOf } from './paths.js';
import type { Entry } from './types.js';

export const ROOT: DriverEntry = { kind: 'directory', size: 0, modifiedAt: 0, version: 'root' };

export const guessType = (path: string): string =>
  typeOfExtension(extensionOf(path).slice(1).trimEnd().toLowerCase()) ?? 'application/octet-stream';

/**
 * A version that ends in a dot names content, not one write, and stands for every version that
 * begins with it. A large S3 listing gives these, since it cannot tell equal writes apart.
 */
export const isContentVersion = (version: string | null | undefined): version is string =>
  !!version?.endsWith('.');

export const matchesVersion = (actual: string | null | undefined, wanted: string | null): boolean =>
  actual === wanted || (isContentVersion(wanted) && !!actual?.startsWith(wanted));

export function toEntry(path: string, stored: DriverEntry): Entry {
  const { kind, size, modifiedAt, version, createdAt, metadata } = stored;
  const type = kind === 'file' ? stored.type || guessType(path) : '';
  const entry: Entry = { path, name: nameOf(path), kind, size, type, modifiedAt, version };
  if (createdAt !== undefined) entry.createdAt = createdAt;
  if (metadata) entry.metadata = JSON.parse(JSON.stringify(metadata)) as typeof metadata;
  return entry;
}

export const byName = (a: Entry, b: Entry): number => (a.name < b.name ? -1 : 1);
