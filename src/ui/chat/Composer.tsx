'use client';
import { useEffect, useRef, type ClipboardEvent, type MouseEvent } from 'react';
import type { AnyFields } from '../../chat/index.js';
import { useStore } from 'zustand';
import { FilePicker, useFileDrop } from '../common/fileInput.js';
import { GrowingTextarea } from '../common/GrowingTextarea.js';
import { Icon, IconButton } from '../common/Icon.js';
import { isSubmitKey, onEscape } from '../common/keys.js';
import { classes, LabelsContext, useLabels } from '../common/labels.js';
import { DraftFiles } from './DraftFiles.js';
import { Quote } from './Quote.js';
import { Default, type SlotProps } from './slots.js';
import { setReplyTo, useField, useView, type ChatProps } from './view.js';

export interface ComposerProps<
  Fields extends object = AnyFields,
  Metadata extends object = AnyFields,
>
  extends ChatProps<Fields, Metadata>, SlotProps<Fields, Metadata> {}

const DOUBLE_TAP_MS = 350;

/** Where a message is written. Enter sends it, and Shift+Enter makes a new line. */
export function Composer<Fields extends object, Metadata extends object>({
  chat,
  components,
  className,
  style,
  labels: overrides,
}: ComposerProps<Fields, Metadata>) {
  const { ComposerTools = Default } = components ?? {};
  const labels = useLabels(overrides);
  const view = useView(chat);
  const convId = useField(view, 'activeId');
  const lastTap = useRef(-Infinity);
  const draft = useField(view, 'draft');
  const files = useStore(view.store, ({ draftFiles, activeId }) => draftFiles.get(activeId)) ?? [];
  const isReplying = useField(view, 'isReplying');
  const isIdle = useField(view, 'status') === 'idle';
  const { send, stop, setDraft } = view.chat;
  const { setDraftFiles: setFiles } = view.store.getState();
  const root = useRef<HTMLDivElement>(null);
  const $replyTo = useStore(view.replyTo, (keys) => keys.get(convId));
  const focusField = () => root.current?.querySelector('textarea')?.focus();
  const endReply = () => (setReplyTo(view, convId, undefined), focusField());
  useEffect(
    () =>
      view.replyTo.subscribe((keys) => keys.get(view.store.getState().activeId) && focusField()),
    [view],
  );
  const addFiles = (added: File[]) => setFiles([...files, ...added]);
  const dropProps = useFileDrop(isIdle ? undefined : addFiles);
  const canSend = !isIdle && !isReplying && (draft.trim() !== '' || files.length > 0);

  async function submit() {
    if (!canSend) return;
    // `send` keeps a stored copy of the text until the message is stored.
    setDraft('');
    setFiles([]);
    setReplyTo(view, convId, undefined);
    // Leading spaces stay, since they may indent code.
    const content = draft.replace(/^\n+/, '').trimEnd();
    const message = { content, $attachments: files, ...($replyTo && { $replyTo }) };
    if (await view.attempt(send(message))) return;
    // The message was refused before it was shown, so the composer is the only place for it.
    setDraft(draft);
    setFiles(files);
    setReplyTo(view, convId, $replyTo);
  }

  /** The button changes its job at a click, so the second half of a double click would undo the first. */
  function onPress({ detail, timeStamp, nativeEvent }: MouseEvent) {
    // Not every browser counts taps as it counts clicks.
    const isTap = (nativeEvent as PointerEvent).pointerType === 'touch';
    if (detail > 1 || (isTap && timeStamp - lastTap.current < DOUBLE_TAP_MS)) return;
    lastTap.current = timeStamp;
    if (isReplying) stop();
    else void submit();
  }

  function onPaste(event: ClipboardEvent) {
    const { files: pasted, types } = event.clipboardData;
    // Office programs copy text together with a picture of it.
    if (!pasted.length || (types.includes('text/plain') && types.includes('text/html'))) return;
    event.preventDefault();
    addFiles([...pasted]);
  }

  return (
    <LabelsContext.Provider value={labels}>
      <div
        ref={root}
        className={classes('cubby cubby-composer', className)}
        style={style}
        onKeyDown={(event) => $replyTo && onEscape(endReply)(event)}
        {...dropProps}
      >
        {$replyTo && (
          <div className="cubby-replying" role="group" aria-label={labels.replyingTo}>
            <Icon name="reply" />
            <Quote key={$replyTo} view={view} of={$replyTo} />
            <IconButton icon="close" label={labels.cancelReply} onClick={endReply} />
          </div>
        )}
        {files.length > 0 && <DraftFiles files={files} onChange={setFiles} />}
        <div className="cubby-composer-line">
          <ComposerTools convId={convId}>
            <FilePicker onFiles={addFiles}>
              {(open) => (
                <IconButton icon="attach" label={labels.attach} disabled={isIdle} onClick={open} />
              )}
            </FilePicker>
          </ComposerTools>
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
            onClick={onPress}
          />
        </div>
      </div>
    </LabelsContext.Provider>
  );
}
