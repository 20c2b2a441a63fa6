import { sameJson } from '../../base/json.js';
import { SPACE_PARTS } from '../../base/layout.js';
import { chatFoldersIn, NAMESPACE } from '../../fs/chatFolders.js';
import type { Query } from '../../react/liveQuery.js';

/** The folders of all chats in a storage, which the file components hide. */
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
    return SPACE_PARTS.includes(part) ? !isKnown : current.includes(`/${top}`);
  },
};
