// A change to a file, as it is stored with the call that made it. docs/reference/formats.md describes it.
import { isRecord } from '../../base/arguments.js';
import { FsError } from '../../base/errors.js';
import { sameJson } from '../../base/json.js';
import { difference } from '../../fs/text/difference.js';
import type { TextEncoding } from '../../fs/text/encodings.js';

/** A file's bytes: as text if that gives them back exactly, and otherwise as base64. */
export type Content =
  | { text: string; encoding: TextEncoding; hasBom: boolean; base64?: undefined }
  | { base64: string; text?: undefined };

/** Paths are as the model knows them. A move has `to`. In any other change, `null` is no file. */
export interface Change {
  path: string;
  to?: string | undefined;
  before: Content | null;
  after: Content | null;
  /** The outermost folder that was made for the file. */
  madeFolder?: string | undefined;
  /** What a deleted file gets back. */
  details?: { type: string; metadata?: Record<string, unknown> | undefined } | undefined;
}

/** So that many edits of one file take little more room than the file, only what differs is stored. */
interface StoredChange extends Omit<Change, 'before' | 'after'> {
  format: 1;
  /** `earlier` is what the reply's last change to this path left. */
  before: Content | null | 'earlier';
  /** A list replaces the text of `before` from one offset to another. */
  after: Content | null | [start: number, end: number, text: string];
}

const leftAt = (changes: Change[], path: string) =>
  changes.findLast((each) => each.path === path && !each.to)?.after;

export function toStored(change: Change, earlier: unknown[]): StoredChange {
  const { path, before, after } = change;
  const follows = !!before && sameJson(leftAt(readChanges(earlier), path), before);
  const edit =
    before?.text !== undefined && after?.text !== undefined && difference(before.text, after.text);
  return {
    ...change,
    format: 1,
    before: follows ? 'earlier' : before,
    after: edit ? [edit.start, edit.end, edit.added] : after,
  };
}

const isContent = (value: unknown): value is Content | null =>
  value === null || (isRecord(value) && typeof (value.text ?? value.base64) === 'string');

/** The whole changes of a reply, from what its calls hold. That may have come from any device or import. */
export function readChanges(stored: unknown[]): Change[] {
  const changes: Change[] = [];
  for (const each of stored) {
    const {
      format,
      before: given,
      after: made,
      ...rest
    } = (isRecord(each) ? each : {}) as Partial<StoredChange>;
    const before = given === 'earlier' ? leftAt(changes, String(rest.path)) : given;
    const after = !Array.isArray(made)
      ? made
      : before?.text !== undefined && {
          ...before,
          text: before.text.slice(0, made[0]) + made[2] + before.text.slice(made[1]),
        };
    const hasPaths = [rest.path, rest.to ?? '', rest.madeFolder ?? ''].every(
      (path) => typeof path === 'string',
    );
    if (format !== 1 || !hasPaths || !isContent(before) || !isContent(after)) {
      const message =
        'The record of these changes is damaged, or is from a newer version of the app.';
      throw new FsError(Number(format) > 1 ? 'UNSUPPORTED' : 'CORRUPT', { message });
    }
    changes.push({ ...rest, path: rest.path as string, before, after });
  }
  return changes;
}
