import { HEADER_PATH, OWN_FOLDERS } from '../../base/layout.js';
import { chatFoldersIn } from '../../fs/chatFolders.js';
import { isWithin, normalize } from '../../fs/paths.js';
import type { Fs } from '../../fs/types.js';
import type { ChatPlace } from '../../models/tools/types.js';
import { storageOf } from '../../fs/stack.js';
import { compileGlobs } from '../../fs/globs.js';
import { seenIn } from './seen.js';

export interface Bounds {
  fs: Fs;
  /** The folder at which the model's paths start. */
  root: string;
  hide: string[];
}

/** A picked folder may lie on a disk that ignores case, or how an accent is written. */
const folded = (path: string) => path.normalize('NFC').toLowerCase();

/** A chat's folder is always at the top of its storage. Nothing outside the model's root is looked at. */
async function chatFoldersUnder({ fs, root }: Bounds): Promise<string[]> {
  if (root !== '/') return chatFoldersIn(fs, root);
  const folders = (await fs.readdir(root)).filter(({ kind }) => kind === 'directory');
  return (await Promise.all(folders.map(({ path }) => chatFoldersIn(fs, path)))).flat();
}

/** What a model may reach. Every path that comes from a model, or from a stored reply, passes through here. */
export class Scope {
  readonly fs: Fs;
  /** For each path, the version of the file that the model last read or wrote. */
  readonly seen: Map<string, string>;
  private readonly root: string;
  private readonly closed: string[];
  private readonly matches: ((path: string) => boolean) | undefined;

  private constructor({ fs, root, hide }: Bounds, closed: string[], convId: string) {
    this.fs = fs;
    this.seen = seenIn(fs, convId);
    this.root = root;
    this.closed = closed.map(folded);
    this.matches = hide.length ? compileGlobs(hide.map(folded)) : undefined;
  }

  static async of(bounds: Bounds, chat: ChatPlace): Promise<Scope> {
    const isShared = storageOf(bounds.fs) === storageOf(chat.fs);
    const found = await chatFoldersUnder(bounds);
    // A chat's folder that also holds a user's files has been found by its parts.
    const isFound = found.some((path) => isWithin(path, chat.root));
    return new Scope(
      bounds,
      [...OWN_FOLDERS, HEADER_PATH, ...found, ...(isShared && !isFound ? [chat.root] : [])],
      chat.convId,
    );
  }

  /** The path as the model knows it. */
  shown(path: string): string {
    return this.root === '/' ? path : path.slice(this.root.length) || '/';
  }

  /** `path` is one in the `Fs`. A rule of `hide` counts both from there and from the model's root. */
  isHidden = (path: string): boolean => {
    const plain = folded(path);
    return (
      this.closed.some((each) => isWithin(plain, each)) ||
      !!this.matches?.(plain) ||
      !!this.matches?.(folded(this.shown(path)))
    );
  };

  /** The path in the `Fs` for one that the model gave. */
  resolve(given: string): string {
    const name = JSON.stringify(given.slice(0, 200));
    // Windows would take a backslash for a separator, and drop a name's last dots and spaces.
    if (/(^|\/)\.\.(\/|$)|\\|[^/.][. ]+(\/|$)|\p{Cc}/u.test(given))
      throw new Error(
        `${name} is not allowed. Give a path from the top folder, such as /notes/a.md, with no ".." in it.`,
      );
    const path = normalize(`${this.root}/${given}`);
    if (this.isHidden(path))
      throw new Error(`${name} is not open to you. Do not try to reach it in another way.`);
    return path;
  }
}
