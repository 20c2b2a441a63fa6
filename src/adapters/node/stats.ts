import { parentOf } from '../../fs/paths.js';
import type { Entry } from '../../fs/types.js';

class Kind {
  readonly #isFile: boolean;

  constructor({ kind }: Entry) {
    this.#isFile = kind === 'file';
  }

  isFile(): boolean {
    return this.#isFile;
  }
  isDirectory(): boolean {
    return !this.#isFile;
  }
  isSymbolicLink(): boolean {
    return false;
  }
  isBlockDevice(): boolean {
    return false;
  }
  isCharacterDevice(): boolean {
    return false;
  }
  isFIFO(): boolean {
    return false;
  }
  isSocket(): boolean {
    return false;
  }
}

export class Dirent extends Kind {
  name: string;
  parentPath: string;
  /** The older name of `parentPath`. */
  path: string;

  constructor(entry: Entry) {
    super(entry);
    this.name = entry.name;
    this.path = this.parentPath = parentOf(entry.path);
  }
}

const hash = (text: string) =>
  Array.from(text).reduce(
    (sum, char) => Math.imul(sum ^ char.charCodeAt(0), 0x01000193),
    0x811c9dc5,
  ) >>> 1;

export class Stats extends Kind {
  dev = 1;
  nlink = 1;
  uid = 0;
  gid = 0;
  rdev = 0;
  blksize = 4096;
  /** Changes with every write. Git compares times in whole seconds, and would miss a quick edit. */
  ino: number;
  mode: number;
  size: number;
  blocks: number;
  atimeMs: number;
  mtimeMs: number;
  ctimeMs: number;
  birthtimeMs: number;
  atime: Date;
  mtime: Date;
  ctime: Date;
  birthtime: Date;

  constructor(entry: Entry) {
    super(entry);
    const { path, version, size, modifiedAt, createdAt = modifiedAt } = entry;
    this.ino = hash(`${path}\0${version}`);
    this.mode = entry.kind === 'file' ? 0o100644 : 0o40755;
    this.size = size;
    this.blocks = Math.ceil(size / 512);
    this.atimeMs = this.mtimeMs = this.ctimeMs = modifiedAt;
    this.birthtimeMs = createdAt;
    this.atime = new Date(modifiedAt);
    this.mtime = new Date(modifiedAt);
    this.ctime = new Date(modifiedAt);
    this.birthtime = new Date(createdAt);
  }
}
