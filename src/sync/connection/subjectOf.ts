import { checkFs, checkInteger, checkRecord } from '../../base/arguments.js';
import { FsError } from '../../base/errors.js';
import { replicasOf } from '../../chat/storage/replica/index.js';
import type { AnyChat } from '../../chat/types.js';
import { findWrapper } from '../../fs/stack.js';
import type { Fs } from '../../fs/types.js';
import type { Subject } from './Connector.js';

/** As for `createSync`, but storage that is not open yet may be `null`. */
export interface SubjectOptions {
  /** From `createChat` or `useChat`. With a `space`, only that is synced, through a connection of its own. */
  chat?: AnyChat | null | undefined;
  /** A tree of files. `path` defaults to `/`. */
  files?: { fs: Fs | null; path?: string | undefined } | undefined;
  /** The time between rounds. Default 30,000. */
  intervalMs?: number | undefined;
}

/**
 * What is synced, or nothing while some of it is `null`. `identity` stays the same for as long as
 * that does, though `useChat` gives a new object with each change.
 */
export function subjectOf({ chat, files, intervalMs }: SubjectOptions): {
  subject: Subject | undefined;
  identity: unknown[];
} {
  if (chat === undefined && files === undefined) {
    const message = 'There is nothing to sync. Pass chat, files or both.';
    throw new FsError('INVALID_ARGUMENT', { message });
  }
  if (files !== undefined) checkRecord('files', files);
  if (files && files.fs !== null) checkFs('files.fs', files.fs);
  if (intervalMs !== undefined) checkInteger('intervalMs', intervalMs, 1);
  const replicas = chat && replicasOf(chat);
  const space = replicas?.of().name ?? '';
  const storages = [replicas && replicas.fs, files?.fs];
  const identity = [...storages, replicas?.root, space, files?.path, intervalMs];
  if (storages.includes(null)) return { subject: undefined, identity };
  const fs = storages.find((each) => each && findWrapper(each, 'vault')) ?? storages.find(Boolean);
  return { subject: { fs, space, chat, files, intervalMs } as Subject, identity };
}
