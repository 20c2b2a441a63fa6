// The functions of node:fs/promises over an Fs. Unlike an Fs, they create no parents unasked.
import { checkInteger } from '../../base/arguments.js';
import { decodeText, isBytes } from '../../fs/bytes.js';
import { ifFound } from '../../base/errors.js';
import { childOf, isWithin, normalize, parentOf } from '../../fs/paths.js';
import type { Entry, Fs } from '../../fs/types.js';
import { decode, encode } from './encodings.js';
import { SystemFailure, typeError } from './errors.js';
import { Dirent, Stats } from './stats.js';

export type PathLike = string | Uint8Array | URL;
type Encoded = {
  encoding?: string | null | undefined;
  flag?: string | undefined;
  mode?: number | string | undefined;
};
type Options = Encoded | string | null;

const COPYFILE_EXCL = 1;
const W_OK = 2;

const optionsOf = (options: Options | undefined): Encoded =>
  typeof options === 'string' ? { encoding: options } : (options ?? {});

function toPath(input: PathLike): string {
  if (input === '') throw new SystemFailure('ENOENT');
  if (typeof input === 'string') return normalize(input);
  if (isBytes(input)) return normalize(decodeText(input));
  if (input instanceof URL) return normalize(decodeURIComponent(input.pathname));
  throw typeError('ERR_INVALID_ARG_TYPE', 'The path must be a string, a Buffer or a URL.');
}

export function createOperations(fs: Fs) {
  async function needDirectory(path: string): Promise<void> {
    if ((await need(path)).kind === 'file') throw new SystemFailure('ENOTDIR');
  }

  /** Below a file, Node says ENOTDIR where an Fs says NOT_FOUND. */
  async function orMissing<T>(path: string, work: Promise<T>): Promise<T> {
    const found = await ifFound(work);
    if (found !== undefined) return found;
    await needDirectory(parentOf(path));
    throw new SystemFailure('ENOENT');
  }

  const need = (path: string): Promise<Entry> => orMissing(path, fs.stat(path));

  async function write(
    input: PathLike,
    data: unknown,
    options: Options | undefined,
    usualFlag: string,
  ) {
    const { encoding, flag = usualFlag } = optionsOf(options);
    const [path, bytes] = [toPath(input), encode(data, encoding)];
    if (!/^[wa]/.test(flag))
      throw typeError('ERR_INVALID_ARG_VALUE', `The flag ${flag} is not supported.`);
    await needDirectory(parentOf(path));
    if (flag.includes('x') && (await fs.exists(path))) throw new SystemFailure('EEXIST');
    const isAppend = flag.startsWith('a') && !flag.includes('x');
    await (isAppend
      ? fs.appendFile(path, bytes)
      : fs.writeFile(path, bytes, { overwrite: !flag.includes('x') }));
  }

  function readFile(
    path: PathLike,
    options?: { encoding?: null | undefined } | null,
  ): Promise<Uint8Array>;
  function readFile(path: PathLike, options: string | { encoding: string }): Promise<string>;
  async function readFile(input: PathLike, options?: Options) {
    const path = toPath(input);
    return decode(await orMissing(path, fs.readFile(path)), optionsOf(options).encoding);
  }

  function readdir(
    path: PathLike,
    options: { withFileTypes: true; recursive?: boolean },
  ): Promise<Dirent[]>;
  function readdir(
    path: PathLike,
    options?: { withFileTypes?: false; recursive?: boolean } | string,
  ): Promise<string[]>;
  async function readdir(
    input: PathLike,
    options?: { withFileTypes?: boolean; recursive?: boolean } | string,
  ) {
    const path = toPath(input);
    const { withFileTypes, recursive } =
      typeof options === 'object' ? (options ?? {}) : ({} as Record<string, boolean>);
    let entries = await orMissing(path, fs.readdir(path));
    if (recursive) {
      entries = [];
      for await (const entry of fs.walk(path)) entries.push(entry);
    }
    return withFileTypes
      ? entries.map((entry) => new Dirent(entry))
      : entries.map((entry) => entry.path.slice(childOf(path, '').length));
  }

  const stat = async (path: PathLike) => new Stats(await need(toPath(path)));
  /**
   * Does nothing but check that the path exists. It stands in for calls that set what an `Fs` does
   * not store, which tools expect to succeed.
   */
  const touch: (path: PathLike, ...ignored: unknown[]) => Promise<void> = async (path) =>
    void (await need(toPath(path)));

  return {
    readFile,
    readdir,
    stat,
    lstat: stat,
    chmod: touch,
    utimes: touch,
    writeFile: (path: PathLike, data: string | ArrayBufferView, options?: Options) =>
      write(path, data, options, 'w'),
    appendFile: (path: PathLike, data: string | ArrayBufferView, options?: Options) =>
      write(path, data, options, 'a'),
    realpath: async (path: PathLike) => (await need(toPath(path))).path,

    async access(path: PathLike, mode = 0): Promise<void> {
      await need(toPath(path));
      if (mode & W_OK && !fs.capabilities.writable) throw new SystemFailure('EACCES');
    },

    /** With `recursive`, gives the first directory that it made. */
    async mkdir(
      input: PathLike,
      options?: { recursive?: boolean | undefined; mode?: number | undefined } | number,
    ): Promise<string | undefined> {
      const path = toPath(input);
      const recursive = typeof options === 'object' && options?.recursive;
      if (!recursive) await needDirectory(parentOf(path));
      const found = await ifFound(fs.stat(path));
      if (found && (!recursive || found.kind === 'file')) throw new SystemFailure('EEXIST');
      if (found) return undefined;
      let first = path;
      while (recursive && !(await fs.exists(parentOf(first)))) first = parentOf(first);
      await fs.mkdir(path);
      return recursive ? first : undefined;
    },

    async unlink(input: PathLike): Promise<void> {
      const { path, kind } = await need(toPath(input));
      if (kind === 'directory') throw new SystemFailure('EISDIR');
      await fs.rm(path);
    },

    async rmdir(input: PathLike, options?: { recursive?: boolean | undefined }): Promise<void> {
      const path = toPath(input);
      await needDirectory(path);
      await fs.rm(path, { recursive: options?.recursive });
    },

    async rm(
      input: PathLike,
      options?: { recursive?: boolean | undefined; force?: boolean | undefined },
    ): Promise<void> {
      const { recursive, force } = options ?? {};
      const path = toPath(input);
      if (force && !(await fs.exists(path))) return;
      if ((await need(path)).kind === 'directory' && !recursive) {
        throw Object.assign(new Error(`Path is a directory: ${path}`), {
          code: 'ERR_FS_EISDIR',
          syscall: 'rm',
          path,
        });
      }
      await fs.rm(path, { recursive, force });
    },

    async rename(oldPath: PathLike, newPath: PathLike): Promise<void> {
      const [from, to] = [toPath(oldPath), toPath(newPath)];
      for (const path of [from, to]) await needDirectory(parentOf(path));
      if (from !== to && isWithin(from, to) && (await fs.exists(from)))
        throw new SystemFailure('ENOTEMPTY');
      await fs.rename(from, to, { overwrite: true });
    },

    async copyFile(source: PathLike, destination: PathLike, mode = 0): Promise<void> {
      const [{ path: from, kind }, to] = [await need(toPath(source)), toPath(destination)];
      await needDirectory(parentOf(to));
      if (mode & COPYFILE_EXCL && (await fs.exists(to))) throw new SystemFailure('EEXIST');
      if (kind === 'directory') throw new SystemFailure('EISDIR');
      await fs.copy(from, to, { overwrite: !(mode & COPYFILE_EXCL) });
    },

    async truncate(input: PathLike, length = 0): Promise<void> {
      checkInteger('length', length, 0);
      const { path, version } = await need(toPath(input));
      const bytes = new Uint8Array(length);
      bytes.set(await fs.readFile(path, { end: length }));
      await fs.writeFile(path, bytes, { ifVersion: version });
    },

    /** Nothing is a link, so this always rejects, as it does on a plain file in Node. */
    async readlink(path: PathLike): Promise<string> {
      await need(toPath(path));
      throw new SystemFailure('EINVAL');
    },

    symlink: (() => Promise.reject(new SystemFailure('ENOSYS'))) as (
      target: PathLike,
      path: PathLike,
    ) => Promise<void>,
  };
}
