// Finds the folders in which chats keep their files, so that the file components can hide them.
import { hasCode } from '../../base/errors.js';
import { sameJson } from '../../base/json.js';
import { namesIn } from '../../fs/directories.js';
import type { Fs } from '../../fs/types.js';
import type { Query } from '../../react/liveQuery.js';
import { isDetails, textAt } from '../../wrappers/chatFiles.js';
import { DRAFT_FILE } from '../../wrappers/versioned/exclude.js';

/** What a namespace's folder may be called, and what a chat puts in it. */
const NAMESPACE = /^[a-z0-9_%-]+$/;
const PARTS = ['conv', 'list', 'drafts', 'spaces', 'outbox', 'synced'];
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
  if ((await below('list')).some((path) => path.endsWith('/top.ndjson'))) return true;
  if ((await below('drafts')).some((path) => DRAFT_FILE.test(path))) return true;
  for (const path of (await below('conv')).slice(0, MAX_TRIED))
    if (isDetails(await textAt(fs, `${path}/meta.json`))) return true;
  for (const path of await below('spaces')) if (await isSpace(fs, path)) return true;
  return false;
}

/** A chat's whole folder, or only the chat's parts of it if a user's files are there too. */
export async function chatFoldersIn(fs: Fs, folder: string): Promise<string[]> {
  if (!NAMESPACE.test(folder.slice(1)) || !(await isSpace(fs, folder))) return [];
  const isShared = (await namesAt(fs, folder)).some((name) => !PARTS.includes(name));
  return isShared ? PARTS.map((part) => `${folder}/${part}`) : [folder];
}

export const chatFolders: Query<string[]> = {
  async load(fs, _path, previous) {
    const tops = (await fs.readdir('/')).filter(({ kind }) => kind === 'directory');
    const found = (await Promise.all(tops.map(({ path }) => chatFoldersIn(fs, path)))).flat();
    return previous && sameJson(found, previous) ? previous : found;
  },
  isAffected({ path }, _root, current) {
    const [, top = '', part] = path.split('/');
    if (!top) return true;
    if (part === undefined) return NAMESPACE.test(top);
    const isKnown = current.includes(`/${top}`) || current.includes(`/${top}/conv`);
    return PARTS.includes(part) ? !isKnown : current.includes(`/${top}`);
  },
};
