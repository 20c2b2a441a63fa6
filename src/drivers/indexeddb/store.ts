import { concat, isBytes, resolveRange } from '../../fs/bytes.js';
import type { Bytes, DriverEntry, DriverStore } from '../../fs/driver.js';
import { FsError } from '../../base/errors.js';
import { uniqueId } from '../../base/ids.js';
import { nameOf } from '../../fs/paths.js';
import {
  checkUpload,
  putBlocks,
  readSpan,
  SPAN_BYTES,
  streamSpans,
  type Upload,
} from './blocks.js';
import type { Schedule } from './scheduler.js';
import { blockKeys, MAX_BLOCK_BYTES, MAX_TAIL_BYTES, uploadKey, type Row } from './schema.js';
import type { Transaction } from './transaction.js';

/** A driver's steps inside one transaction. */
export function storeIn(tx: Transaction, schedule: Schedule): DriverStore<Upload | Bytes> {
  function save(path: string, fields: Omit<Row, 'modifiedAt' | 'version'>): Row {
    const modifiedAt = Date.now();
    const createdAt = fields.createdAt ?? modifiedAt;
    const row = { ...fields, createdAt, modifiedAt, version: uniqueId() };
    tx.setRow(path, row);
    return row;
  }

  /** The content of a file after adding `data`: a tail that grows too long becomes blocks. */
  function extend(old: Pick<Row, 'size' | 'body' | 'tail'>, data: Bytes) {
    const tail = old.tail?.length ? concat([old.tail, data]) : data;
    const size = old.size + data.length;
    if (tail.length <= MAX_TAIL_BYTES) {
      return {
        size,
        body: old.body,
        tail: tail.buffer.byteLength > tail.length ? tail.slice() : tail,
      };
    }
    const body = old.body ?? uniqueId();
    putBlocks(tx, body, size - tail.length, tail);
    return { size, body, tail: new Uint8Array(), isOneBlock: !old.body && size <= MAX_BLOCK_BYTES };
  }

  async function claim(upload: Upload) {
    await checkUpload(tx, upload);
    tx.deleteBlocks(uploadKey(upload.body));
    return { ...upload, tail: new Uint8Array() };
  }

  function dropBlocks(row: Row | undefined) {
    if (row?.body) tx.deleteBlocks(blockKeys(row.body));
  }

  async function readAll(row: Row, start: number, end: number) {
    const bytes = await readSpan(tx, row, start, end);
    if (bytes) return bytes;
    throw new FsError('CORRUPT');
  }

  /** Visits a row and all below it. */
  async function visit(path: string, row: Row, action: (path: string, row: Row) => void) {
    action(path, row);
    if (row.kind === 'file') return;
    for await (const children of tx.children(path)) {
      await Promise.all(children.map((child) => visit(...child, action)));
    }
  }

  return {
    stat: (path) => tx.getRow(path),
    async list(path) {
      if (path !== '/' && (await tx.getRow(path))?.kind !== 'directory') return undefined;
      const found: [string, DriverEntry][] = [];
      for await (const children of tx.children(path)) {
        for (const [child, row] of children) {
          delete row.tail;
          found.push([nameOf(child), row]);
        }
      }
      return found;
    },
    listNames: (path) => tx.childNames(path),
    async read(path, range) {
      const entry = path === '/' ? undefined : await tx.getRow(path);
      if (entry?.kind !== 'file') return undefined;
      const [start, end] = resolveRange(range, entry.size);
      if (end - start <= SPAN_BYTES) return { entry, body: await readAll(entry, start, end) };
      // Check the last byte now. If missing blocks were found while streaming, they would be
      // reported as `CONFLICT` instead of `CORRUPT`.
      await readAll(entry, end - 1, end);
      return { entry, body: streamSpans(schedule, entry, start, end) };
    },
    async write(path, data, { previous, type, metadata }) {
      const content = isBytes(data) ? extend({ size: 0 }, data) : await claim(data);
      dropBlocks(previous);
      return save(path, {
        kind: 'file',
        ...content,
        createdAt: previous?.createdAt,
        type,
        metadata,
      });
    },
    async append(path, data, previous) {
      if (isBytes(data)) return save(path, { ...previous, ...extend(previous, data) });
      const upload = { ...previous, ...(await claim(data)), isOneBlock: false };
      let row: Row = previous;
      for (let start = 0; start < upload.size; start += SPAN_BYTES) {
        const span = await readAll(upload, start, Math.min(start + SPAN_BYTES, upload.size));
        row = { ...row, ...extend(row, span) };
      }
      dropBlocks(upload);
      return save(path, row);
    },
    mkdir: async (path) => void save(path, { kind: 'directory', size: 0 }),
    remove: (root, previous) =>
      visit(root, previous, (path, row) => {
        tx.setRow(path, undefined);
        dropBlocks(row);
      }),
    async move(from, to) {
      dropBlocks(await tx.getRow(to));
      await visit(from, (await tx.getRow(from)) as Row, (path, row) => {
        tx.setRow(path, undefined);
        tx.setRow(to + path.slice(from.length), row);
      });
      return true;
    },
  };
}
