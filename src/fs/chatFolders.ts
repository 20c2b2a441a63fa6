// Finds the folders in which chats keep their files.
import { hasCode } from '../base/errors.js';
import { DRAFT_FILE, isDetails, listLogPath, metaPath, SPACE_PARTS } from '../base/layout.js';
import { namesIn, textAt } from './directories.js';
import type { Fs } from './types.js';

/** What a namespace's folder may be called. */
export const NAMESPACE = /^[a-z0-9_%-]+$/;
/** One conversation may be damaged or half deleted, so a few are looked at. */
const MAX_TRIED = 3;

const namesAt = (fs: Fs, path: string) =>
  namesIn(fs, path).catch((error: unknown): string[] => {
    if (hasCode(error, 'NOT_A_DIRECTORY')) return [];
    throw error;
  });

/** A user's own folders may have a chat's names too, so what is in them decides. */
async function isSpace(fs: Fs, folder: string): Promise<boolean> {
  const below = async (part: string) =>
    (await namesAt(fs, `${folder}/${part}`)).map((name) => `${folder}/${part}/${name}`);
  if ((await below('list')).includes(listLogPath(folder))) return true;
  if ((await below('drafts')).some((path) => DRAFT_FILE.test(path))) return true;
  for (const path of (await below('conv')).slice(0, MAX_TRIED))
    if (isDetails(await textAt(fs, metaPath(path)))) return true;
  for (const path of await below('spaces')) if (await isSpace(fs, path)) return true;
  return false;
}

/** A chat's whole folder, or only the chat's parts of it if a user's files are there too. */
export async function chatFoldersIn(fs: Fs, folder: string): Promise<string[]> {
  if (!NAMESPACE.test(folder.slice(1)) || !(await isSpace(fs, folder))) return [];
  const isShared = (await namesAt(fs, folder)).some((name) => !SPACE_PARTS.includes(name));
  return isShared ? SPACE_PARTS.map((part) => `${folder}/${part}`) : [folder];
}
