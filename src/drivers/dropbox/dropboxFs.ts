import { FsError, hasCode, ifFound } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import { Listeners } from '../../base/Listeners.js';
import { createQueue } from '../../base/locks.js';
import { RecentMap } from '../../base/RecentMap.js';
import { isBytes, resolveRange, toBlobParts, toBytes } from '../../fs/bytes.js';
import { createFs } from '../../fs/createFs.js';
import type { Bytes, DriverEntry, DriverStore } from '../../fs/driver.js';
import { toEntry } from '../../fs/entry.js';
import { isWithin } from '../../fs/paths.js';
import { checkData } from '../../fs/steps.js';
import type { Change, Fs } from '../../fs/types.js';
import { shortcuts } from '../shortcuts.js';
import { createClient, type DropboxFsOptions, type Metadata, type Page } from './client.js';
import { longPoll } from './longPoll.js';

/** A larger file is sent in pieces. One request may hold 150 MiB. */
const PIECE_BYTES = 32 << 20;

const DIRECTORY: DriverEntry = { kind: 'directory', size: 0, modifiedAt: 0, version: 'directory' };

const entryOf = ({ rev, size = 0, server_modified: time = '' }: Metadata): DriverEntry =>
  rev ? { kind: 'file', size, modifiedAt: Date.parse(time), version: rev } : DIRECTORY;

/** Dropbox ignores case, and how an accent is composed. */
const folded = (path: string) => path.normalize().toLowerCase();

/** Dropbox promises the right case only for the last name in a path, so a watcher's own is used. */
function spelledAs(watched: string, path: string): string {
  if (watched === '/' || !isWithin(folded(path), folded(watched))) return path;
  return [watched, ...path.split('/').slice(watched.split('/').length)].join('/');
}

/**
 * A file system in the app's folder of a user's Dropbox, for browsers and Node. Like many disks, it
 * takes names that differ only in case for the same.
 */
export function dropboxFs(options: DropboxFsOptions): Fs {
  const client = createClient(options);
  const { call, send } = client;
  const enqueue = createQueue();
  /** Our own writes are reported at once, so not again when Dropbox tells of them. */
  const ownRevisions = new RecentMap<string, true>(1000);
  const watchers = new Listeners<Metadata | undefined>();
  let polling: AbortController | undefined;

  function watch(watched: string, report: (change: Change) => void): () => void {
    const stop = watchers.subscribe((entry) => {
      if (entry?.rev && ownRevisions.get(entry.rev)) return;
      const path = entry ? spelledAs(watched, entry.path_display) : watched;
      report({ type: entry?.['.tag'] === 'deleted' ? 'remove' : 'write', path });
    });
    if (!polling) {
      polling = new AbortController();
      void longPoll(client, (entry) => watchers.emit(entry), polling.signal);
    }
    return () => {
      stop();
      if (watchers.size) return;
      polling?.abort();
      polling = undefined;
    };
  }

  async function stat(path: string) {
    const found = await ifFound(call<Metadata>('files/get_metadata', { path }));
    return found && entryOf(found);
  }

  async function uploadInPieces(blob: Blob, commit: object): Promise<Metadata> {
    const piece = (offset: number) => ({ content: blob.slice(offset, offset + PIECE_BYTES) });
    const session = await call<{ session_id: string }>('files/upload_session/start', {}, piece(0));
    const cursor = { session_id: session.session_id, offset: PIECE_BYTES };
    for (; cursor.offset + PIECE_BYTES < blob.size; cursor.offset += PIECE_BYTES)
      await call('files/upload_session/append_v2', { cursor }, piece(cursor.offset));
    return call('files/upload_session/finish', { cursor, commit }, piece(cursor.offset));
  }

  async function upload(path: string, content: Bytes | Blob, condition?: object) {
    const commit = { path, mode: 'overwrite', mute: true, ...condition };
    const entry = entryOf(
      await ((isBytes(content) ? content.length : content.size) > PIECE_BYTES
        ? uploadInPieces(new Blob([content]), commit)
        : call<Metadata>('files/upload', commit, { content })),
    );
    ownRevisions.set(entry.version, true);
    return entry;
  }

  const move = (from: string, to: string) =>
    call('files/move_v2', { from_path: from, to_path: to });

  const store: DriverStore<Blob> = {
    stat,
    isAlias: async (path, other) => folded(path) === folded(other),

    async list(path) {
      let page = await ifFound(call<Page>('files/list_folder', { path: path.replace(/^\/$/, '') }));
      if (!page) return undefined;
      // A later page also holds what has changed since the first.
      const found = new Map<string, [string, DriverEntry]>();
      for (;;) {
        for (const each of page.entries) {
          if (each['.tag'] === 'deleted') found.delete(folded(each.name));
          else found.set(folded(each.name), [each.name, entryOf(each)]);
        }
        if (!page.has_more) return [...found.values()];
        page = await call<Page>('files/list_folder/continue', { cursor: page.cursor });
      }
    },

    async read(path, range) {
      if (path === '/') return undefined;
      if (!range.start && range.end === undefined) {
        const response = await ifFound(send('files/download', { path }));
        if (!response) return undefined;
        const found = JSON.parse(response.headers.get('dropbox-api-result') ?? '') as Metadata;
        return { entry: entryOf(found), body: response.body ?? new Uint8Array() };
      }
      const entry = await stat(path);
      if (entry?.kind !== 'file') return undefined;
      const [start, end] = resolveRange(range, entry.size);
      if (start === end) return { entry, body: new Uint8Array() };
      const headers = { range: `bytes=${start}-${end - 1}` };
      const { body } = await send('files/download', { path: `rev:${entry.version}` }, { headers });
      return { entry, body: body ?? new Uint8Array() };
    },

    write(path, data, { previous, isConditional }) {
      const mode = previous ? { '.tag': 'update', update: previous.version } : 'add';
      return upload(path, data, isConditional ? { mode, strict_conflict: true } : undefined);
    },

    async mkdir(path) {
      await call('files/create_folder_v2', { path }).catch(async (error: unknown) => {
        // Another client may just have made it.
        if (!hasCode(error, 'CONFLICT') || (await stat(path)) !== DIRECTORY) throw error;
      });
    },

    async remove(path, { kind, version }, _, isConditional) {
      const condition = isConditional && kind === 'file' ? { parent_rev: version } : undefined;
      const removed = await ifFound(call('files/delete_v2', { path, ...condition }));
      if (condition && !removed) throw new FsError('CONFLICT');
    },

    async move(from, to) {
      // Dropbox's move neither changes only a name's case, nor replaces anything.
      if (folded(from) === folded(to)) {
        const between = `${to}.${randomId(4)}`;
        await move(from, between);
        await move(between, to);
      } else if (await stat(to)) return false;
      else await move(from, to);
      return true;
    },
  };

  const fs = createFs<Blob>({
    place: 'dropbox:',
    // Writes to one path are queued only so that they are stored in call order.
    transact: ({ write, paths }, work) =>
      write ? enqueue(paths[0], () => work(store)) : work(store),
    stage: async (stream) => new Blob(await toBlobParts(stream)),
    watch,
  });

  shortcuts.set(fs, {
    writeFile: async (path, data) =>
      toEntry(path, await upload(path, await toBytes(checkData(data)))),
    watchOthers: (listener) => watch('/', ({ type }) => type === 'write' && listener()),
  });
  return fs;
}
