// A file or folder as an item. Its uid is its path within the synced tree, and its one field is `entry`.
import { digestOf } from '../../base/digest.js';
import { conflictCopyOf } from '../../fs/conflictCopies.js';
import type { Content, Item } from '../engine/items.js';
import { ABSENT, hashOf, type Clock, type Version } from '../engine/versions.js';

export const DOC = 'files';
export const FIELD = 'entry';
/** A longer text is not merged by lines. */
export const MAX_TEXT_BYTES = 1 << 20;
const MAX_EARLIER_TEXTS = 16;

export interface FileValue extends Content {
  /** Absent if it is the one that the name suggests. */
  type?: string | undefined;
  metadata?: Record<string, unknown> | undefined;
  /** The ids of the file's earlier contents, the latest first, among which a merge finds its base. */
  from?: string[] | undefined;
  /** The version whose content this one only carries on, after winning over its rivals. */
  was?: Version | undefined;
}

export const NOTHING: Version = { hash: ABSENT };
/** The weights make a folder win over a file, and a file over its deletion. */
export const FOLDER: Version = { hash: 'folder', weight: 2, value: { isFolder: true } };

export const fileIn = (version: Version | undefined): FileValue | undefined =>
  version?.weight === 1 ? (version.value as FileValue) : undefined;

/** The size of the item's largest version. */
export const sizeOf = (item: Item): number =>
  Math.max(0, ...(item.fields.get(FIELD) ?? []).map((version) => fileIn(version)?.size ?? 0));

/** A deletion that was a rename says where the file or folder went. */
export const movedVersion = (movedTo: string): Version => ({ hash: ABSENT, value: { movedTo } });

export const movedTo = (version: Version | undefined): string | undefined =>
  (version?.value as { movedTo?: string } | undefined)?.movedTo;

/** Part of the clock of every version that came to its name by a rename. */
export const RENAMED: Clock = { '>': 1 };

/** A small text is known by its blob, which can be fetched for a merge. */
export const contentIdOf = ({ blobs, size }: FileValue): string =>
  size <= MAX_TEXT_BYTES ? (blobs[0] ?? '') : digestOf(blobs);

export const lineageOf = (file: FileValue | undefined): string[] =>
  file ? [contentIdOf(file), ...(file.from ?? [])] : [];

export function fileVersion(
  { blobs, size, type, metadata }: FileValue,
  ...earlier: (FileValue | undefined)[]
): Version {
  // The lineages of a merge's two sides take turns, so that the latest texts of both are kept.
  const from = [
    ...new Set(
      earlier
        .flatMap((file) => [...lineageOf(file).entries()])
        .sort(([a], [b]) => a - b)
        .map(([, hash]) => hash),
    ),
  ].slice(0, MAX_EARLIER_TEXTS);
  const value: FileValue = { blobs, size, type, metadata, from: from.length ? from : undefined };
  return { hash: hashOf(FIELD, [blobs, type, metadata]), weight: 1, value };
}

/** The latest text that both files come from. */
export function baseOf({ from: one = [] }: FileValue, { from: other = [] }: FileValue) {
  const ageOf = (hash: string) => Math.min(one.indexOf(hash), other.indexOf(hash));
  return one.filter((hash) => other.includes(hash)).sort((a, b) => ageOf(a) - ageOf(b))[0];
}

/** Every device gives the copy of one version the same name, so they make one copy between them. */
export const copyNameOf = (uid: string, { hash }: Version): string =>
  conflictCopyOf(uid, digestOf([uid, hash]).slice(0, 8));

/** The file that a conflict copy lies beside, or `undefined` if `uid` is not such a copy. */
export function originalOf(uid: string): string | undefined {
  const original = uid.replace(/ \(conflict [\da-f]{8}\)(\.[^./]*)?$/, '$1');
  return original === uid ? undefined : original;
}
