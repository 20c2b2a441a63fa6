import type { SyncConflict } from '../../sync/types.js';
import { fill, type Labels } from '../common/labels.js';

interface ConflictItemProps {
  conflict: SyncConflict;
  labels: Labels;
  onSettle: (choice: 'restore' | 'discard') => void;
}

const textOf = (value: unknown) =>
  typeof value === 'string' ? value : (JSON.stringify(value) ?? '—');

export function ConflictItem({ conflict, labels, onSettle }: ConflictItemProps) {
  const { kind, lost, kept, field = '', title, path, convId = '' } = conflict;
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
  return (
    <li>
      <strong dir="auto">{fill(heading, { name: path ?? title ?? convId, field })}</strong>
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
      <div className="cubby-sync-actions">
        <button type="button" className="cubby-button" onClick={() => onSettle('restore')}>
          {restore}
        </button>
        <button type="button" className="cubby-button" onClick={() => onSettle('discard')}>
          {discard}
        </button>
      </div>
    </li>
  );
}
