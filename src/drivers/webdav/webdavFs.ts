import { FsError, hasCode } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import { createQueue } from '../../base/locks.js';
import { resolveRange, toBlobParts, toBytes } from '../../fs/bytes.js';
import { createFs } from '../../fs/createFs.js';
import type { Bytes, DriverEntry, DriverStore } from '../../fs/driver.js';
import { toEntry } from '../../fs/entry.js';
import { parentOf } from '../../fs/paths.js';
import { checkData } from '../../fs/steps.js';
import type { Fs } from '../../fs/types.js';
import { pollOthers } from '../pollOthers.js';
import { shortcuts } from '../shortcuts.js';
import { createClient, refusal, type WebdavFsOptions } from './client.js';
import { createGuard, OWN_PREFIX } from './guard.js';
import { propfind, versionIn, type Resource } from './properties.js';

const MAX_READ_ATTEMPTS = 20;
const AS_BYTES = { 'content-type': 'application/octet-stream' };
/** What servers answer to a move into a folder that is not there. */
const NO_FOLDER: unknown[] = [403, 404, 409, 500];

function cannotGuard(): FsError {
  const message =
    'This server cannot make a write conditional: that needs ETags, and either locks or If-Match. Plain writes, and so sync, still work.';
  return new FsError('UNSUPPORTED', { message });
}

/**
 * A file system on a WebDAV share, for browsers and Node. A file is uploaded under a hidden name and
 * then moved into place, so a connection that drops leaves the old content.
 */
export function webdavFs(options: WebdavFsOptions): Fs {
  const client = createClient(options);
  const guard = createGuard(client);
  const enqueue = createQueue();
  // rclone cannot list a folder while a file in it is being uploaded, so uploads have their own.
  const uploads = client.urlOf(`/${OWN_PREFIX}uploads/`);
  let hasRoot: Promise<void> | undefined;

  function urlOf(path: string): string {
    if (!path.includes(`/${OWN_PREFIX}`)) return client.urlOf(path);
    throw new FsError('INVALID_PATH', {
      path,
      message: `Names that start with "${OWN_PREFIX}" are reserved.`,
    });
  }
  const folderUrlOf = (path: string) => urlOf(path).replace(/\/?$/, '/');

  const stat = async (path: string) => (await propfind(client, urlOf(path), 0))[0];

  async function list(path: string) {
    const [own, ...children] = await propfind(client, folderUrlOf(path), 1);
    if (own?.kind !== 'directory') return path === '/' && !own ? [] : undefined;
    const isShown = ({ name, depth }: Resource) =>
      depth === own.depth + 1 && !name.startsWith(OWN_PREFIX) && !/^\.{0,2}$|[/\0]/.test(name);
    return children.filter(isShown).map((child): [string, DriverEntry] => [child.name, child]);
  }
  const others = pollOthers({
    stat: async (path) =>
      path === '/'
        ? { kind: 'directory', size: 0, modifiedAt: 0, version: 'directory' }
        : stat(path),
    list,
  });

  /** Makes a folder and those above it. One that another client has just made is no error. */
  async function makeFolder(url: string): Promise<void> {
    const make = async () => {
      const { ok, status } = await client.call({
        method: 'MKCOL',
        url,
        accepts: [403, 405, 409, 500],
      });
      return ok || (await propfind(client, url, 0)).length ? undefined : status;
    };
    let status = await make();
    const parent = new URL('..', url).href;
    if (status === 409 && parent !== url) status = await makeFolder(parent).then(make);
    if (status) throw refusal(status);
  }

  /** Makes the folder for uploads, and with it the root. */
  function makeRoot(): Promise<void> {
    hasRoot ??= makeFolder(uploads);
    hasRoot.catch(() => (hasRoot = undefined));
    return hasRoot;
  }

  /** Runs `commit` only if the file is still as `previous` has it. It is given the headers to send. */
  async function ifUnchanged<T>(
    path: string,
    previous: DriverEntry | undefined,
    commit: (headers: Record<string, string>) => Promise<T>,
  ): Promise<T> {
    const etag = (previous as Resource | undefined)?.etag;
    const means = await guard.means();
    if (means === 'none' || etag === '') throw cannotGuard();
    if (means === 'header')
      return commit(etag ? { 'if-match': etag.replace(/^W\//, '') } : { 'if-none-match': '*' });
    return guard.whileLocked(async (confirm) => {
      if ((await stat(path))?.version !== previous?.version) throw new FsError('CONFLICT');
      confirm();
      return commit({});
    });
  }

  const move = (from: string, to: string) =>
    client.call({ method: 'MOVE', url: from, headers: { destination: to, overwrite: 'T' } });

  /** Uploads under a hidden name, which `commit` is given so that it can move the file into place. */
  async function uploadThen<T>(body: Bytes | Blob, commit: (url: string) => Promise<T>) {
    const url = uploads + randomId();
    try {
      await client.call({ method: 'PUT', url, body, headers: AS_BYTES });
      return await commit(url);
    } catch (error) {
      // The root may have been removed, and an upload that stays is only wasted space.
      hasRoot = undefined;
      if (!hasCode(error, 'PERMISSION_DENIED'))
        await client.call({ method: 'DELETE', url }).catch(() => {});
      throw error;
    }
  }

  async function written(path: string): Promise<DriverEntry> {
    const entry = await stat(path);
    if (!entry)
      throw new FsError('UNKNOWN', {
        message: 'The server accepted the file, but does not have it.',
      });
    others.note(path, entry);
    return entry;
  }

  const store: DriverStore<Blob> = {
    stat,
    list,

    async read(path, range) {
      for (let attempt = 0; attempt < MAX_READ_ATTEMPTS; attempt++) {
        const entry = await stat(path);
        if (entry?.kind !== 'file') return undefined;
        const [start, end] = resolveRange(range, entry.size);
        if (start === end) return { entry, body: new Uint8Array() };
        const isWhole = end - start === entry.size;
        const headers: Record<string, string> = isWhole
          ? {}
          : { range: `bytes=${start}-${end - 1}` };
        const response = await client.send({
          method: 'GET',
          url: urlOf(path),
          headers,
          accepts: [404, 416],
        });
        const etag = response.headers.get('etag');
        const isOther =
          !response.ok ||
          (!!etag &&
            !!entry.etag &&
            versionIn(etag) !== entry.version &&
            (await stat(path))?.version !== entry.version);
        if (isOther) await response.body?.cancel();
        // A server may ignore the range, and send all of the file.
        else if (!isWhole && response.status !== 206)
          return { entry, body: (await response.blob()).slice(start, end) };
        else return { entry, body: response.body ?? new Uint8Array() };
      }
      throw new FsError('CONFLICT');
    },

    async write(path, body: Bytes | Blob, { previous, isConditional }) {
      const url = urlOf(path);
      await makeRoot();
      const means = (isConditional ?? false) || previous ? await guard.means() : 'none';
      if (isConditional && means !== 'lock') {
        await ifUnchanged(path, previous, (condition) =>
          client.call({ method: 'PUT', url, body, headers: { ...AS_BYTES, ...condition } }),
        );
        return written(path);
      }
      return uploadThen(body, (upload) => {
        const commit = () => move(upload, url).then(() => written(path));
        if (isConditional) return ifUnchanged(path, previous, commit);
        return means === 'lock' ? guard.whileLocked(commit) : commit();
      });
    },

    async mkdir(path) {
      await makeFolder(folderUrlOf(path));
      others.note(path, { version: 'directory' });
    },

    async remove(path, previous, _, isConditional) {
      const isFile = previous.kind === 'file';
      const remove = (headers = {}) =>
        client.call({
          method: 'DELETE',
          url: isFile ? urlOf(path) : folderUrlOf(path),
          headers,
          accepts: [404],
        });
      const { status } = await (isFile && isConditional
        ? ifUnchanged(path, previous, remove)
        : remove());
      if (status === 207)
        throw new FsError('PERMISSION_DENIED', { message: 'The server kept some of the files.' });
      others.note(path, undefined);
    },

    async move(from, to) {
      const toUrl = (await stat(from))?.kind === 'directory' ? folderUrlOf : urlOf;
      const { status } = await move(toUrl(from), toUrl(to));
      if (status === 207)
        throw new FsError('PERMISSION_DENIED', {
          message: 'The server moved only some of the files.',
        });
      others.note(from, undefined);
      return true;
    },
  };

  const fs = createFs<Blob>({
    place: `webdav:${client.root.href}`,
    // Writes to one path are queued only so that they are stored in call order.
    transact: ({ write, paths }, work) =>
      others.started().then(() => (write ? enqueue(paths[0], () => work(store)) : work(store))),
    // Few browsers can send a stream, and a Blob can be sent again. A browser keeps a large one on disk.
    stage: async (stream) => new Blob(await toBlobParts(stream)),
    watch: others.watch,
  });

  shortcuts.set(fs, {
    async readFile(path, range) {
      if (range) return fs.readFile(path, range);
      const { body } = await client.send({ method: 'GET', url: urlOf(path) });
      return toBytes(body ?? new Uint8Array());
    },
    // A single PUT would not do: rclone keeps the part of an upload that was cut off.
    async writeFile(path, data) {
      const [url, bytes] = [urlOf(path), await toBytes(checkData(data))];
      await makeRoot();
      await uploadThen(bytes, (upload) =>
        move(upload, url).catch(async (error: FsError) => {
          if (!NO_FOLDER.includes(error.cause)) throw error;
          await makeFolder(folderUrlOf(parentOf(path)));
          return move(upload, url);
        }),
      );
      const size = bytes.length;
      return toEntry(path, { kind: 'file', size, modifiedAt: Date.now(), version: '' });
    },
  });
  return fs;
}
