// Where earlier versions are kept. docs/reference/versions.md describes it.
import { hasCode } from '../../base/errors.js';
import { HISTORY_ROOT } from '../../base/layout.js';
import { escapeName, unescapeName } from '../../base/names.js';
import { childOf, normalize } from '../../fs/paths.js';
import type { Entry, Fs } from '../../fs/types.js';

/** Holds uploads until they are whole. It lies inside the root, where no mirrored file can. */
export const INCOMING = '/.file-versions-1/.file-versions-1';

/** What a file held before it was replaced. */
export interface FileVersion extends Pick<Entry, 'size' | 'type' | 'metadata'> {
  /** The `version` that the file's entry had at the time. */
  version: string;
  /** When this content was written, not when it was replaced. */
  modifiedAt: number;
}

export interface Kept extends FileVersion {
  /** Counts up, so that the order does not depend on the clock. */
  serial: number;
  stored: Entry;
}

/** `undefined` if the mirror of `path` would pass the limits on paths. */
function withinLimits(path: string): string | undefined {
  try {
    return normalize(path);
  } catch {
    return undefined;
  }
}

export const historyOf = (path: string) => withinLimits(HISTORY_ROOT + path);

export const keptPath = ({ path, modifiedAt, version }: Entry, serial: number) =>
  withinLimits(
    childOf(HISTORY_ROOT + path, `${serial}.${Math.round(modifiedAt)}.${escapeName(version)}.v`),
  );

/** Newest first. */
export async function listKept(inner: Fs, path: string): Promise<Kept[]> {
  const directory = historyOf(path);
  if (!directory) return [];
  const entries = await inner.readdir(directory).catch((error: unknown) => {
    if (hasCode(error, 'NOT_FOUND', 'NOT_A_DIRECTORY')) return [];
    throw error;
  });
  const kept = entries.flatMap((stored) => {
    const [, serial, time, version] = /^(\d+)\.(-?\d+)\.([\w-]*)\.v$/.exec(stored.name) ?? [];
    if (stored.kind !== 'file' || version === undefined) return [];
    const { size, type, metadata } = stored;
    const named = {
      serial: Number(serial),
      modifiedAt: Number(time),
      version: unescapeName(version),
    };
    return { ...named, size, type, metadata, stored };
  });
  return kept.sort((a, b) => b.serial - a.serial);
}
