import type { MouseEvent } from 'react';
import type { SyncConflict } from '../../sync/types.js';
import { fill, type SyncLabels } from '../common/labels.js';
import { Diff } from '../diff/Diff.js';

interface ConflictItemProps {
  conflict: SyncConflict;
  labels: SyncLabels;
  onSettle: (choice: 'restore' | 'discard') => void;
}

const textOf = (value: unknown) =>
  typeof value === 'string' ? value : (JSON.stringify(value) ?? '—');

export function ConflictItem({ conflict, labels, onSettle }: ConflictItemProps) {
  const { kind, lost, kept, texts, field = '', title, path, convId = '' } = conflict;
  const heading = {
    edit: labels.conflictEdit,
    deleted: labels.conflictDeleted,
    details: labels.conflictDetails,
    branch: labels.conflictBranch,
    file: labels.conflictFile,
  }[kind];
  const shown = kind === 'deleted' ? ((lost as { content?: string }).content ?? lost) : lost;
  const [restore, discard] =
    kind === 'branch'
      ? [labels.conflictShowBranch, labels.conflictDismiss]
      : kind === 'file'
        ? [labels.conflictUseCopy, labels.conflictDeleteCopy]
        : [labels.conflictRestore, labels.conflictDiscard];
  // By the second click of a double click, the next conflict may lie under the pointer.
  const choosing = (choice: 'restore' | 'discard') => (event: MouseEvent) =>
    event.detail < 2 && onSettle(choice);
  return (
    <li>
      <strong dir="auto">
        {fill(heading, {
          name: path ?? title ?? convId,
          field: field === 'title' ? labels.conflictTitle : field,
        })}
      </strong>
      {texts ? (
        <>
          <p>{labels.conflictTexts}</p>
          <Diff
            before={texts.kept}
            after={texts.lost}
            labels={{ ...labels, diffRemoved: labels.conflictKept, diffAdded: labels.conflictLost }}
          />
        </>
      ) : (
        <dl>
          {'kept' in conflict && (
            <>
              <dt>{labels.conflictKept}</dt>
              <dd dir="auto">{textOf(kept)}</dd>
            </>
          )}
          <dt>{labels.conflictLost}</dt>
          <dd dir="auto">{textOf(shown)}</dd>
        </dl>
      )}
      <div className="cubby-sync-actions">
        <button type="button" className="cubby-button" onClick={choosing('restore')}>
          {restore}
        </button>
        <button type="button" className="cubby-button" onClick={choosing('discard')}>
          {discard}
        </button>
      </div>
    </li>
  );
}
