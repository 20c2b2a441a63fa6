'use client';
import { useState, useSyncExternalStore, type DragEvent } from 'react';
import type { ListedFile } from '../../drivers/directory/fileListFs.js';
import { childOf, nameOf, parentOf } from '../../fs/paths.js';
import type { Fs } from '../../fs/types.js';
import { listDropped } from '../../react/files/access/dropped.js';
import { useFileDrop } from '../common/fileInput.js';
import { IconButton } from '../common/Icon.js';
import { fillCount } from '../common/format.js';
import { fill } from '../common/labels.js';
import { Confirm, ErrorNote } from '../common/prompts.js';
import { explain } from './problems.js';
import {
  forgetCutShort,
  uploadQueueOf,
  wasCutShort,
  type IfTaken,
  type Upload,
} from './uploadQueue.js';
import { useFileLabels } from './useFileLabels.js';
import type { Hiding } from './useHiding.js';

/** A dropped folder can hold thousands of files. The rest appear as these finish. */
const MAX_SHOWN = 50;
const NONE: Upload[] = [];
const getNone = () => NONE;
const subscribeToNothing = () => () => {};

/** The uploads into `fs`. They go on if the user moves to another folder, or the component goes. */
export function useUploads(fs: Fs | null, folder: string, { isHidden }: Hiding) {
  const queue = fs && uploadQueueOf(fs);
  const uploads = useSyncExternalStore(
    queue?.subscribe ?? subscribeToNothing,
    queue?.getUploads ?? getNone,
    getNone,
  );
  const [dropError, setDropError] = useState<unknown>();
  const writable = fs?.capabilities.writable ? fs : null;

  function start(into: string, listed: ListedFile[]) {
    const files = listed
      .map(([below, file]) => ({ file, path: childOf(into, below.slice(1)) }))
      // A hidden folder is refused once, and not again for each file in it.
      .filter(({ path }) => !isHidden(parentOf(path)))
      .map((each) => ({ ...each, isHidden: isHidden(each.path) }));
    if (writable) void queue?.start(writable, files);
  }

  const take = (into: string, transfer: DataTransfer) =>
    void listDropped(transfer).then((listed) => start(into, listed), setDropError);

  return {
    uploads,
    dropError,
    dismissDropError: () => setDropError(undefined),
    /** For the whole component. What is dropped on it goes into `folder`. */
    dropProps: useFileDrop(writable ? (_, transfer) => take(folder, transfer) : undefined, true),
    /** For a row that takes dropped files into a folder of its own. */
    dropInto: (into: string, event: DragEvent) => {
      if (!writable || !event.dataTransfer.types.includes('Files')) return;
      event.preventDefault();
      take(into, event.dataTransfer);
    },
    start: (files: File[]) =>
      start(
        folder,
        files.map((file) => [`/${file.name}`, file]),
      ),
    write: (batch: Upload[], ifTaken: IfTaken) => fs && queue?.write(fs, batch, ifTaken),
    drop: (upload: Upload) => queue?.drop(upload),
  };
}

export function UploadList({
  uploads,
  write,
  drop,
  dropError,
  dismissDropError,
}: ReturnType<typeof useUploads>) {
  const labels = useFileLabels();
  const [isDismissed, setIsDismissed] = useState(false);
  const isCutShort =
    useSyncExternalStore(subscribeToNothing, wasCutShort, () => false) && !isDismissed;

  const asking = uploads.filter(({ isAsking }) => isAsking);

  const ask = (batch: Upload[], question: string, replace: string, keep: string) => (
    <Confirm
      question={question}
      action={replace}
      onConfirm={() => void write(batch, 'replace')}
      onCancel={() => batch.forEach(drop)}
    >
      <button type="button" className="cubby-button" onClick={() => void write(batch, 'keep-both')}>
        {keep}
      </button>
    </Confirm>
  );

  function describe(upload: Upload) {
    const { file, path, loaded, isAsking, error } = upload;
    const name = nameOf(path);
    if (error === 'reserved')
      return (
        <ErrorNote error={fill(labels.reservedName, { name })} onDismiss={() => drop(upload)} />
      );
    if (error)
      return (
        <ErrorNote
          error={
            error.code === 'LOCKED'
              ? fill(labels.uploadLocked, { name })
              : explain(error, path, labels)
          }
          onRetry={() => void write([upload], 'ask')}
          onDismiss={() => drop(upload)}
        />
      );
    if (isAsking)
      return ask([upload], fill(labels.confirmReplace, { name }), labels.replace, labels.keepBoth);
    return (
      <>
        <bdi>{name}</bdi>
        <progress
          aria-label={fill(labels.uploading, { name })}
          value={loaded}
          max={file?.size || 1}
        />
        <IconButton icon="close" label={labels.cancel} onClick={() => drop(upload)} />
      </>
    );
  }

  function dismissCutShort() {
    forgetCutShort();
    setIsDismissed(true);
  }

  if (!uploads.length && !isCutShort && !dropError) return null;
  return (
    <ul className="cubby-uploads">
      {isCutShort && (
        <li>
          <ErrorNote error={labels.uploadCutShort} onDismiss={dismissCutShort} />
        </li>
      )}
      {!!dropError && (
        <li>
          <ErrorNote error={explain(dropError, '/', labels)} onDismiss={dismissDropError} />
        </li>
      )}
      {asking.length > 1 && (
        <li>
          {ask(
            asking,
            fillCount(labels.namesTaken, asking.length, labels),
            labels.replaceAll,
            labels.keepAll,
          )}
        </li>
      )}
      {uploads.slice(0, MAX_SHOWN).map((upload) => (
        <li key={upload.id}>{describe(upload)}</li>
      ))}
    </ul>
  );
}
