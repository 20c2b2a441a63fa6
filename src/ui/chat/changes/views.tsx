'use client';
// Shows what a reply does to files. Only a chat in which one has done so loads this.
import { useMemo, useState } from 'react';
import {
  changingCalls,
  type Call,
  type StoredMessage,
  type StoredPart,
} from '../../../chat/index.js';
import { readChanges, type Change } from '../../../tools/files/changes.js';
import { fill, useLabels, type Labels } from '../../common/labels.js';
import { Diff } from '../../diff/Diff.js';
import { Fold } from '../parts/Fold.js';
import type { View } from '../view.js';

/** `undefined` if their record cannot be read. */
function changesIn(calls: StoredPart[]): Change[] | undefined {
  try {
    return readChanges(calls.map(({ $change }) => $change));
  } catch {
    return undefined;
  }
}

/** The change that a waiting call would make. */
export function plannedChange({ parts = [] }: StoredMessage, call: Call): Change | undefined {
  return changesIn([...changingCalls(parts), call])?.at(-1);
}

export function questionOf({ path: name, to, before, after }: Change, labels: Labels): string {
  if (to !== undefined) return fill(labels.confirmMoveFile, { name, to });
  return fill(
    !after
      ? labels.confirmDeleteFile
      : before
        ? labels.confirmChangeFile
        : labels.confirmCreateFile,
    { name },
  );
}

export function ChangeDiff({ change: { to, before, after } }: { change: Change }) {
  const labels = useLabels();
  if (to !== undefined) return null;
  if ((before?.base64 ?? after?.base64) !== undefined)
    return <small className="cubby-small">{labels.notTextChange}</small>;
  return before?.text || after?.text ? (
    <Diff before={before?.text ?? ''} after={after?.text ?? ''} />
  ) : null;
}

type Listed = Change & { isUndone: boolean; isUnsure: boolean };

/** Edits that follow one another in one file are shown as one. */
function toListed(calls: StoredPart[], undone: unknown[]): Listed[] {
  const listed: Listed[] = [];
  for (const [index, change] of (changesIn(calls) ?? []).entries()) {
    // The page was closed while this change was being made.
    const isUnsure = calls[index]?.state === 'output-error';
    const isUndone = undone.includes(index);
    const last = listed.findLast(({ path, to }) => path === change.path || to === change.path);
    const follows = last?.after?.text !== undefined && last.after.text === change.before?.text;
    if (follows && change.after && last.isUndone === isUndone && !isUnsure)
      last.after = change.after;
    else listed.push({ ...change, isUndone, isUnsure });
  }
  return listed;
}

function ChangedFile({ change }: { change: Listed }) {
  const labels = useLabels();
  const { path, to, before, after, isUndone, isUnsure } = change;
  const done = to
    ? labels.fileMoved
    : !after
      ? labels.fileDeleted
      : before
        ? labels.fileEdited
        : labels.fileCreated;
  const summary = (
    <>
      <bdi>{to ? `${path} → ${to}` : path}</bdi>
      <small className="cubby-small">
        {isUndone ? labels.fileUndone : isUnsure ? labels.fileUnsure : done}
      </small>
    </>
  );
  if (to) return <div className="cubby-moved">{summary}</div>;
  return <Fold summary={summary}>{() => <ChangeDiff change={change} />}</Fold>;
}

/** The files that a reply has changed, with Undo and then Redo. */
export function ChangedFiles({ view, message }: { view: View; message: StoredMessage }) {
  const labels = useLabels();
  const { id, parts, status, $undone } = message;
  const listed = useMemo(
    () => toListed(changingCalls(parts), Array.isArray($undone) ? $undone : []),
    [parts, $undone],
  );
  const [note, setNote] = useState('');
  const [isBusy, setIsBusy] = useState(false);
  if (!listed.length) return null;
  const hasUndone = listed.some(({ isUndone }) => isUndone);
  const hasMade = listed.some(({ isUndone }) => !isUndone);

  async function reverse(isUndo: boolean) {
    if (isBusy) return;
    setIsBusy(true);
    setNote('');
    const { undoChanges, redoChanges } = view.chat;
    const { changed, kept } = await (isUndo ? undoChanges : redoChanges)(id);
    setIsBusy(false);
    if (kept.length) setNote(fill(labels.filesKept, { names: kept.join(', ') }));
    else if (changed.length && !view.store.getState().error)
      setNote(isUndo ? labels.changesUndone : labels.changesRedone);
  }

  // The first button is Undo or Redo, and stays the same element, so that it keeps the focus.
  const buttons = [...(hasMade ? [true] : []), ...(hasUndone ? [false] : [])];
  return (
    <div className="cubby-changes" role="group" aria-label={labels.changedFiles}>
      {listed.map((change, index) => (
        <ChangedFile key={index} change={change} />
      ))}
      <div className="cubby-note">
        {status !== 'streaming' &&
          buttons.map((isUndo, index) => (
            <button
              key={index}
              type="button"
              className="cubby-button"
              aria-disabled={isBusy}
              onClick={() => void reverse(isUndo)}
            >
              {isUndo ? labels.undoChanges : labels.redoChanges}
            </button>
          ))}
        <span role="status" dir="auto">
          {note}
        </span>
      </div>
    </div>
  );
}
