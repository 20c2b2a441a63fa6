'use client';
import type { ClipboardEvent } from 'react';
import { useStore } from 'zustand';
import { FilePicker, useFileDrop } from '../common/fileInput.js';
import { GrowingTextarea } from '../common/GrowingTextarea.js';
import { Icon, IconButton } from '../common/Icon.js';
import { isSubmitKey } from '../common/keys.js';
import { classes, fill, useLabels } from '../common/labels.js';
import { useField, useView, type ChatProps } from './view.js';

export type ComposerProps = ChatProps;

/** Where a message is written. Enter sends it, and Shift+Enter makes a new line. */
export function Composer({ chat, className, style, labels: overrides }: ComposerProps) {
  const labels = useLabels(overrides);
  const view = useView(chat);
  const draft = useField(view, 'draft');
  const files = useStore(view.store, ({ draftFiles, activeId }) => draftFiles.get(activeId)) ?? [];
  const isReplying = useField(view, 'isReplying');
  const isIdle = useField(view, 'status') === 'idle';
  const { send, stop, setDraft, setDraftFiles: setFiles } = view.store.getState();
  const addFiles = (added: File[]) => setFiles([...files, ...added]);
  const dropProps = useFileDrop(isIdle ? undefined : addFiles);
  const canSend = !isIdle && !isReplying && (draft.trim() !== '' || files.length > 0);

  async function submit() {
    if (!canSend) return;
    // `send` keeps a stored copy of the text until the message is stored.
    setDraft('');
    setFiles([]);
    // Leading spaces stay, since they may indent code.
    const content = draft.replace(/^\n+/, '').trimEnd();
    if (await view.attempt(send({ content, $attachments: files }))) return;
    // The message was refused before it was shown, so the composer is the only place for it.
    setDraft(draft);
    setFiles(files);
  }

  function onPaste(event: ClipboardEvent) {
    const { files: pasted, types } = event.clipboardData;
    // Office programs copy text together with a picture of it.
    if (!pasted.length || (types.includes('text/plain') && types.includes('text/html'))) return;
    event.preventDefault();
    addFiles([...pasted]);
  }

  return (
    <div className={classes('cubby cubby-composer', className)} style={style} {...dropProps}>
      {files.length > 0 && (
        <ul className="cubby-attachments">
          {files.map((file, index) => (
            <li key={index} className="cubby-chip">
              <Icon name="file" />
              <bdi>{file.name}</bdi>
              <IconButton
                icon="close"
                label={fill(labels.remove, { name: file.name })}
                onClick={() => setFiles(files.toSpliced(index, 1))}
              />
            </li>
          ))}
        </ul>
      )}
      <div className="cubby-composer-line">
        <FilePicker onFiles={addFiles}>
          {(open) => (
            <IconButton icon="attach" label={labels.attach} disabled={isIdle} onClick={open} />
          )}
        </FilePicker>
        <GrowingTextarea
          aria-label={labels.message}
          placeholder={labels.placeholder}
          dir={draft ? 'auto' : undefined}
          value={draft}
          disabled={isIdle}
          onChange={(event) => setDraft(event.target.value)}
          onPaste={onPaste}
          onKeyDown={(event) => {
            if (!isSubmitKey(event)) return;
            event.preventDefault();
            void submit();
          }}
        />
        {/* One button that is never disabled, so that it keeps the focus as its job changes. */}
        <IconButton
          className="cubby-icon-button cubby-primary"
          icon={isReplying ? 'stop' : 'up'}
          label={isReplying ? labels.stop : labels.send}
          aria-disabled={!isReplying && !canSend}
          onClick={isReplying ? stop : () => void submit()}
        />
      </div>
    </div>
  );
}
