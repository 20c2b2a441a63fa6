import { resolveRange } from '../../fs/bytes.js';
import { createFs } from '../../fs/createFs.js';
import type { DriverEntry } from '../../fs/driver.js';
import { ROOT } from '../../fs/entry.js';
import { FsError } from '../../base/errors.js';
import { nameOf, normalize, parentOf } from '../../fs/paths.js';
import type { Fs } from '../../fs/types.js';
import { isHidden } from '../handles/backend.js';

/** A path with its file, or with none for a directory. */
export type ListedFile = [path: string, file?: File];

interface Node {
  entry: DriverEntry;
  file?: File;
  children?: [string, DriverEntry][];
}

/** A read-only `Fs` of a folder that a browser without pickers gave as a list of files. */
export function fileListFs(files: ListedFile[]): Fs {
  const nodes = new Map<string, Node>([['/', { entry: ROOT, children: [] }]]);
  const byComposed = new Map<string, Node>();

  function add(path: string, file?: File) {
    if (nodes.has(path)) return;
    add(parentOf(path));
    const node: Node = file
      ? {
          file,
          entry: {
            kind: 'file',
            size: file.size,
            modifiedAt: file.lastModified,
            version: `${file.lastModified}-${file.size}`,
          },
        }
      : { entry: ROOT, children: [] };
    nodes.set(path, node);
    byComposed.set(path.normalize(), node);
    nodes.get(parentOf(path))?.children?.push([nameOf(path), node.entry]);
  }
  for (const [path, file] of files) if (!isHidden(nameOf(path))) add(normalize(path), file);

  const find = (path: string) => nodes.get(path) ?? byComposed.get(path.normalize());
  const refuse = () => Promise.reject(new FsError('PERMISSION_DENIED'));
  return createFs({
    capabilities: { writable: false },
    stat: async (path) => find(path)?.entry,
    list: async (path) => find(path)?.children,
    async read(path, range) {
      const { entry, file } = find(path) ?? {};
      return entry && file && { entry, body: file.slice(...resolveRange(range, file.size)) };
    },
    write: refuse,
    mkdir: refuse,
    remove: refuse,
  });
}
