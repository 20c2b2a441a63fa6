import { checkRecord } from '../../base/arguments.js';
import { chunksOf, encodeText, isBytes, streamOf, toStream } from '../../fs/bytes.js';
import { createFs } from '../../fs/createFs.js';
import type { Bytes, ByteStream, DriverEntry, DriverStore } from '../../fs/driver.js';
import { FsError } from '../../base/errors.js';
import { inGroups } from '../../base/inGroups.js';
import { createQueue } from '../../base/locks.js';
import { childOf, normalize } from '../../fs/paths.js';
import type { Fs } from '../../fs/types.js';
import type { Looker } from '../directory/poll.js';
import { pollOthers } from '../pollOthers.js';
import { createClient, type S3FsOptions } from './client.js';
import { createConditions, PROBE_PREFIX } from './conditions.js';
import {
  headObject,
  listPages,
  readObject,
  toObject,
  type Listing,
  type S3Object,
} from './objects.js';
import { PLACEHOLDER_BYTES, removeByPlaceholder } from './removal.js';
import { gather, putObject } from './upload.js';

/**
 * The name of the empty object that makes an empty directory exist. Servers disagree about keys
 * that end in a slash.
 */
const MARKER = '.cubbyfs-directory';
const MAX_KEY_BYTES = 1024;
const PARALLEL_REQUESTS = 16;
const DIRECTORY: DriverEntry = { kind: 'directory', size: 0, modifiedAt: 0, version: 'directory' };

const isReserved = (name: string) => name === MARKER || name.startsWith(PROBE_PREFIX);

/**
 * A file system in an S3 bucket, for browsers and Node. Every write is conditional, so clients that
 * share it lose nothing. On a server that does not obey `If-Match` and `If-None-Match`, the calls
 * that depend on them are `UNSUPPORTED`.
 */
export function s3Fs(options: S3FsOptions): Fs {
  checkRecord('The options', options);
  const client = createClient(options);
  const root = childOf(normalize(options.prefix ?? ''), '').slice(1);
  const enqueue = createQueue();
  const conditions = createConditions(client, root);

  function keyOf(path: string): string {
    const key = root + path.slice(1);
    const problem = path.split('/').some(isReserved)
      ? `The names "${MARKER}" and "${PROBE_PREFIX}*" are reserved.`
      : encodeText(key).length > MAX_KEY_BYTES &&
        'With its prefix, a path in S3 must not pass 1,024 bytes.';
    if (problem) throw new FsError('INVALID_PATH', { path, message: problem });
    return key;
  }

  const prefixOf = (path: string) => (path === '/' ? root : `${keyOf(path)}/`);

  async function isDirectory(path: string): Promise<boolean> {
    for await (const { objects } of listPages(client, prefixOf(path), { 'max-keys': '1' })) {
      if (objects.length) return true;
    }
    return false;
  }

  const stat = async (path: string) =>
    (await headObject(client, keyOf(path))) ?? ((await isDirectory(path)) ? DIRECTORY : undefined);

  /** What one listing says of a directory's children. `undefined` if nothing is below it. */
  async function children(path: string) {
    const prefix = prefixOf(path);
    const all: Listing = { objects: [], prefixes: [] };
    for await (const { objects, prefixes } of listPages(client, prefix, { delimiter: '/' })) {
      all.objects.push(...objects);
      all.prefixes.push(...prefixes);
    }
    const isName = (name: string) => !['', '.', '..'].includes(name) && !isReserved(name);
    const files = all.objects
      .map((object) => ({ ...object, name: object.key.slice(prefix.length) }))
      .filter(({ name }) => isName(name));
    const folders = all.prefixes.map((each) => each.slice(prefix.length, -1)).filter(isName);
    return { files, folders, hasObjects: all.objects.length > 0 };
  }

  /** Compares ETags alone, so that a poll costs one request for each directory. */
  const byEtag = (etag: string, size: number, modifiedAt: number): DriverEntry => ({
    kind: 'file',
    size,
    modifiedAt,
    version: etag.replaceAll('"', ''),
  });
  const looker: Looker = {
    async stat(path) {
      const found = (await stat(path)) as S3Object | undefined;
      return found?.kind === 'file' ? byEtag(found.etag, found.size, found.modifiedAt) : found;
    },
    async list(path) {
      const { files, folders } = await children(path);
      return [
        ...files.map(({ name, etag, size, modifiedAt }): [string, DriverEntry] => [
          name,
          byEtag(etag, size, modifiedAt),
        ]),
        ...folders.map((name): [string, DriverEntry] => [name, DIRECTORY]),
      ];
    },
  };
  const others = pollOthers(looker);

  async function write(
    path: string,
    data: Bytes | ByteStream,
    previous: DriverEntry | undefined,
    isConditional = false,
  ) {
    const key = keyOf(path);
    const put = (hasCondition: boolean) =>
      putObject(client, key, data, previous as S3Object | undefined, hasCondition);
    if (isConditional) await conditions.requireOnPut();
    // A stream cannot be sent again without its condition, if the server turns out to refuse that.
    const object = await (isBytes(data)
      ? conditions.optional('onPut', put)
      : put((await conditions.check()).onPut));
    others.note(path, byEtag(object.etag, 0, 0));
    return object;
  }

  async function removeFile(path: string, { etag }: S3Object, isConditional = false) {
    const key = keyOf(path);
    if (isConditional && !(await conditions.check()).onDelete) {
      await conditions.requireOnPut();
      return removeByPlaceholder(client, key, etag);
    }
    const { status, isRepeat } = await conditions.optional('onDelete', (hasCondition) =>
      client.send({
        method: 'DELETE',
        key,
        headers: hasCondition ? { 'if-match': etag } : {},
        accepts: [404, 412],
      }),
    );
    if (status === 412 && !(isRepeat && !(await stat(path)))) throw new FsError('CONFLICT');
  }

  /** The folders that one flat listing shows to hold something. It stops early in a deep tree. */
  async function filledFolders(path: string, folders: string[]): Promise<Set<string>> {
    const prefix = prefixOf(path);
    const filled = new Set<string>();
    let pagesLeft = Math.floor(folders.length / PARALLEL_REQUESTS);
    if (!pagesLeft) return filled;
    for await (const { objects } of listPages(client, prefix)) {
      for (const { key } of objects) {
        const [name = '', deeper] = key.slice(prefix.length).split('/');
        if (deeper !== undefined) filled.add(name);
      }
      if (!--pagesLeft || filled.size >= folders.length) break;
    }
    return filled;
  }

  const store: DriverStore<Bytes | ByteStream> = {
    stat,
    async list(path) {
      const { files, folders, hasObjects } = await children(path);
      // Some servers go on listing a prefix that has been emptied.
      const filled = await filledFolders(path, folders);
      const known = new Map<string, DriverEntry | undefined>(
        folders.map((name) => [name, filled.has(name) ? DIRECTORY : undefined]),
      );
      // A listing has no write ids. They are fetched only if one round of requests can do it.
      for (const { name, etag, size, modifiedAt } of files) {
        const isEnough = files.length > PARALLEL_REQUESTS && etag && size !== PLACEHOLDER_BYTES;
        // Round to whole seconds, so that a listing gives the same time as a HEAD request.
        const second = modifiedAt - (modifiedAt % 1000);
        known.set(name, isEnough ? toObject(etag, [], size, second) : undefined);
      }
      const unknown = [...known].flatMap(([name, entry]) => (entry ? [] : name));
      await inGroups(unknown, PARALLEL_REQUESTS, async (name) =>
        known.set(name, await stat(childOf(path, name))),
      );
      const found = [...known].filter((pair): pair is [string, DriverEntry] => !!pair[1]);
      return found.length || hasObjects || path === '/' ? found : undefined;
    },
    read: async (path, range) =>
      path === '/' ? undefined : readObject(client, keyOf(path), range),
    write: (path, data, { previous, isConditional }) => write(path, data, previous, isConditional),
    async append(path, data, previous) {
      await conditions.requireOnPut();
      const old = await readObject(client, keyOf(path), {});
      if (old?.entry.version !== previous.version) throw new FsError('CONFLICT');
      async function* both() {
        for (const body of [old?.body, data]) if (body) yield* chunksOf(toStream(body));
      }
      return write(path, await gather(streamOf(both())), previous, true);
    },
    // A rename is a copy and a conditional removal, so it is refused before anything is copied.
    move: () => conditions.requireOnPut().then(() => false),
    async mkdir(path) {
      await client.send({ method: 'PUT', key: prefixOf(path) + MARKER, body: new Uint8Array() });
      others.note(path, DIRECTORY);
    },
    async remove(path, previous, recursive, isConditional) {
      const remove = (key: string) => client.send({ method: 'DELETE', key, accepts: [404] });
      if (previous.kind === 'file') await removeFile(path, previous as S3Object, isConditional);
      else {
        const prefix = prefixOf(path);
        const keys: string[] = [];
        for await (const { objects } of listPages(client, prefix))
          keys.push(...objects.map(({ key }) => key));
        // A file that another client has just added is not ours to remove. A URL would resolve `..`.
        const isOurs = (key: string) =>
          (recursive || [prefix, prefix + MARKER].includes(key)) && !/(^|\/)\.\.?(\/|$)/.test(key);
        await inGroups(keys.filter(isOurs), PARALLEL_REQUESTS, (key) => remove(key));
        // Servers that keep real directories would otherwise refuse a file of this name.
        await remove(prefix);
      }
      others.note(path, undefined);
    },
  };

  return createFs<Bytes | ByteStream>({
    place: `s3:${client.url}/${root}`,
    // No lock is needed. Writes to one path are queued only so that they are stored in call order.
    transact: ({ write: isWrite, paths }, work) =>
      others.started().then(() => (isWrite ? enqueue(paths[0], () => work(store)) : work(store))),
    stage: gather,
    watch: others.watch,
  });
}
