import { createChat, folderRemote, useRemote, type Fs } from 'cubbyfs';
import { dropboxRemote } from 'cubbyfs/dropbox';
import { s3Remote } from 'cubbyfs/s3';
import { webdavRemote } from 'cubbyfs/webdav';
import { useMemo } from 'react';
import { removeUntouchedSamples } from '../assistant/sampleNotes';
import { withVersions } from '../notes/withVersions';

const clientId = import.meta.env?.VITE_DROPBOX_CLIENT_ID as string | undefined;

const REMOTES = [
  ...(clientId ? [dropboxRemote({ clientId })] : []),
  webdavRemote(),
  s3Remote(),
  folderRemote(),
];

/** Syncs the chats of every page, and all files, among which are the notes and the settings. */
export function useAppRemote(fs: Fs | null) {
  return useRemote({
    chat: useMemo(() => fs && createChat({ fs }), [fs]),
    files: { fs: fs && withVersions(fs) },
    remotes: REMOTES,
    beforeConnect: () => fs && removeUntouchedSamples(fs),
  });
}
