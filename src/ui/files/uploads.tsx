'use client';
import { useState, useSyncExternalStore } from 'react';
import type { Fs } from '../../fs/types.js';
import { IconButton } from '../common/Icon.js';
import { fill, useLabels } from '../common/labels.js';
import { Confirm, ErrorNote } from '../common/prompts.js';
import { forgetCutShort, uploadQueueOf, wasCutShort, type Upload } from './uploadQueue.js';
import { hasVersions } from './Versions.js';

const NONE: Upload[] = [];
const getNone = () => NONE;
const subscribeToNothing = () => () => {};

/** The uploads into `fs`. They go on if the user moves to another folder, or the component goes. */
export function useUploads(fs: Fs | null) {
  const queue = fs && uploadQueueOf(fs);
  const uploads = useSyncExternalStore(
    queue?.subscribe ?? subscribeToNothing,
    queue?.getUploads ?? getNone,
    getNone,
  );
  return {
    uploads,
    // Where earlier versions are kept, replacing a file loses nothing.
    start: (folder: string, files: File[]) =>
      fs && queue?.start(fs, folder, files, hasVersions(fs)),
    write: (upload: Upload, overwrite: boolean) => fs && queue?.write(fs, [upload], overwrite),
    drop: (upload: Upload) => queue?.drop(upload),
  };
}

export function UploadList({ uploads, write, drop }: ReturnType<typeof useUploads>) {
  const labels = useLabels();
  const [isDismissed, setIsDismissed] = useState(false);
  const isCutShort =
    useSyncExternalStore(subscribeToNothing, wasCutShort, () => false) && !isDismissed;

  function describe(upload: Upload) {
    const { file, loaded, isAsking, error } = upload;
    const { name } = file;
    if (error === 'reserved')
      return (
        <ErrorNote error={fill(labels.reservedName, { name })} onDismiss={() => drop(upload)} />
      );
    if (error)
      return (
        <ErrorNote
          error={error.code === 'LOCKED' ? fill(labels.uploadLocked, { name }) : error.message}
          onRetry={() => void write(upload, false)}
          onDismiss={() => drop(upload)}
        />
      );
    if (isAsking) {
      return (
        <Confirm
          question={fill(labels.confirmReplace, { name })}
          action={labels.replace}
          onConfirm={() => void write(upload, true)}
          onCancel={() => drop(upload)}
        />
      );
    }
    return (
      <>
        <bdi>{name}</bdi>
        <progress
          aria-label={fill(labels.uploading, { name })}
          value={loaded}
          max={file.size || 1}
        />
        <IconButton icon="close" label={labels.cancel} onClick={() => drop(upload)} />
      </>
    );
  }

  function dismissCutShort() {
    forgetCutShort();
    setIsDismissed(true);
  }

  if (!uploads.length && !isCutShort) return null;
  return (
    <ul className="cubby-uploads">
      {isCutShort && (
        <li>
          <ErrorNote error={labels.uploadCutShort} onDismiss={dismissCutShort} />
        </li>
      )}
      {uploads.map((upload) => (
        <li key={upload.id}>{describe(upload)}</li>
      ))}
    </ul>
  );
}
