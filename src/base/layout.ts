// Which paths in a storage are not a user's own files: a chat's, sync's, a download's and so on.
// docs/reference/formats.md describes what they hold.
import { record, tryJson } from './fields.js';

/** Sync's notes on a device. They have no old versions, and are not synced themselves. */
export const SYNC_ROOT = '/.cubby-sync';
export const DOWNLOADS_ROOT = '/.downloads';
export const CACHE_ROOT = '/.file-cache';
/** Earlier versions. It mirrors the tree, with a directory for each file. The number is the format's version. */
export const HISTORY_ROOT = '/.file-versions-1';
export const OWN_FOLDERS = [SYNC_ROOT, DOWNLOADS_ROOT, CACHE_ROOT, HISTORY_ROOT];

/** A storage holds a vault if this key file is at its top. */
export const HEADER_NAME = 'cubbyfs-vault.json';
export const HEADER_PATH = '/cubbyfs-vault.json';

/** Names the remembered connection of the space whose name has this digest. */
export const connectionFolder = (digest: string): string => `${SYNC_ROOT}/connections/${digest}`;

/** Whether `path` is among sync's notes, also where a whole storage has been copied into a folder. */
export const isSyncNote = (path: string): boolean => `${path}/`.includes(`${SYNC_ROOT}/`);

/** The folders that a chat makes in the folder of a space. */
export const SPACE_PARTS = ['conv', 'list', 'drafts', 'spaces', 'outbox', 'synced'];

export const conversationsFolder = (space: string): string => `${space}/conv`;
export const draftsFolder = (space: string): string => `${space}/drafts`;
export const listFolder = (space: string): string => `${space}/list`;
export const listLogPath = (space: string): string => `${space}/list/top.ndjson`;
export const metaPath = (folder: string): string => `${folder}/meta.json`;
/** The space that a conversation's folder is in. */
export const spaceOf = (folder: string): string => folder.replace(/\/conv\/[^/]+$/, '');

/** The conversation's folder that `path` is or lies in, going by names alone. */
export const conversationOf = (path: string): string | undefined =>
  /^(.+\/conv\/[^/]+)(?:$|\/meta\.json$|\/fingerprints\.txt$|\/[a-z]+(?:\/[^/]+)?$)/.exec(
    path,
  )?.[1];

/** The space whose list `path` is a part of, going by names alone. */
export const spaceOfList = (path: string): string | undefined =>
  /^(.+)\/list(?:$|\/top\.ndjson$|\/[0-9a-f]{10,18}\.json$)/.exec(path)?.[1];

/**
 * Whether `path` is an attachment or a message body. Their names are random, so writing one never
 * overwrites another.
 */
export const isSideFile = (folder: string, path: string): boolean =>
  /^\/(files|bodies|damaged)\//.test(path.slice(folder.length));

/** The names of a chat's drafts are too particular to be a user's own. */
export const DRAFT_FILE =
  /\/drafts\/[^/.]+\.(text|(sent|edit|file)--?\d+)\.\w+-[0-9a-f]{6}\.(txt|bin)$/;

const fieldsOf = (json = '') => record(tryJson(json));

// A user's own folders may be named `conv` and `list` too, so the content decides.
export function isDetails(text: string | undefined): boolean {
  const { format, convId, chunkSize } = fieldsOf(text);
  return typeof format === 'number' && typeof convId === 'string' && typeof chunkSize === 'number';
}

export const isListLog = (text: string | undefined): boolean =>
  /^\{"format":1,"seq":\d+[,}]/.test(text ?? '');

export const isDeletionMark = (text: string | undefined): boolean =>
  fieldsOf(text).deleting === true;
