'use client';
import { useEffect, useRef, useState } from 'react';
import type { Entry, Fs } from '../../fs/types.js';
import { formatMoment, formatSize } from '../common/format.js';
import { IconButton } from '../common/Icon.js';
import { onEscape } from '../common/keys.js';
import { Confirm, NameForm } from '../common/prompts.js';
import { downloadFile } from '../common/safeUrls.js';
import { Preview } from './Preview.js';
import { hasVersions, Versions } from './Versions.js';
import { useFileLabels } from './useFileLabels.js';

interface EntryDetailsProps {
  fs: Fs;
  entry: Entry;
  /** Runs a change, and shows its error if it fails. Gives whether it succeeded. */
  attempt: (work: Promise<unknown>) => Promise<boolean>;
  onRename: (name: string) => unknown;
  onMove: () => void;
  /** Gives whether it succeeded. */
  onRemove: () => Promise<boolean>;
  onClose: () => void;
}

export function EntryDetails({
  fs,
  entry,
  attempt,
  onRename,
  onMove,
  onRemove,
  onClose,
}: EntryDetailsProps) {
  const { path, name, kind, size, type, modifiedAt } = entry;
  const labels = useFileLabels();
  const panel = useRef<HTMLDivElement>(null);
  const [mode, setMode] = useState<'renaming' | 'deleting'>();

  useEffect(() => {
    if (!mode) panel.current?.focus({ preventScroll: true });
  }, [mode]);

  async function remove() {
    if (await onRemove()) onClose();
  }

  return (
    <div
      ref={panel}
      className="cubby-details"
      role="group"
      aria-label={name}
      tabIndex={-1}
      onKeyDown={onEscape(onClose)}
    >
      <div className="cubby-details-head">
        <bdi className="cubby-title">{name}</bdi>
        <IconButton icon="close" label={labels.close} onClick={onClose} />
      </div>
      {kind === 'file' && (
        <small className="cubby-small" dir="auto" title={type}>
          {`${formatSize(size, labels)} · ${formatMoment(modifiedAt, labels)}`}
        </small>
      )}
      {mode === 'renaming' && (
        <NameForm
          label={labels.name}
          initial={name}
          onSubmit={onRename}
          onCancel={() => setMode(undefined)}
        />
      )}
      {mode === 'deleting' && (
        <Confirm
          question={labels.confirmDelete}
          action={labels.delete}
          onConfirm={() => void remove()}
          onCancel={() => setMode(undefined)}
        />
      )}
      {!mode && (
        <div className="cubby-prompt">
          {kind === 'file' && (
            <button
              type="button"
              className="cubby-button"
              onClick={() => void attempt(downloadFile(fs, path, name))}
            >
              {labels.download}
            </button>
          )}
          {fs.capabilities.writable && (
            <>
              <button type="button" className="cubby-button" onClick={() => setMode('renaming')}>
                {labels.rename}
              </button>
              <button type="button" className="cubby-button" onClick={onMove}>
                {labels.move}
              </button>
              <button type="button" className="cubby-button" onClick={() => setMode('deleting')}>
                {labels.delete}
              </button>
            </>
          )}
        </div>
      )}
      {kind === 'file' && hasVersions(fs) && <Versions fs={fs} path={path} attempt={attempt} />}
      {kind === 'file' && <Preview fs={fs} entry={entry} />}
    </div>
  );
}
