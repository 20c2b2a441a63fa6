// Lists the files of an export, whether it is a zip, a folder or one file.
import { invalidArgument } from '../../base/arguments.js';
import { decodeText, isBlob, toBytes } from '../../fs/bytes.js';
import type { ByteStream } from '../../fs/driver.js';
import { guessType } from '../../fs/entry.js';
import { readZip, type ReadZipOptions } from '../../transfer/zip/readZip.js';
import { recordOf, stringOf, type IncomingFile } from './incoming.js';

export interface SourceFile {
  name: string;
  size: number;
  stream(): ByteStream;
  blob(): Promise<Blob>;
}

/** Finds one of ChatGPT's attachments by its id, if the export holds it. */
export type FindAsset = (id: string, name?: string, type?: string) => IncomingFile | undefined;

const ASSET_NAMES = 'conversation_asset_file_names.json';
const ASSET_ID = /^file[-_][a-z\d]+/i;
const MAX_NAMES_BYTES = 32 << 20;
/** Not worth opening, among an export's many files. */
const NOT_HISTORY = /^\.|\.(html?|png|jpe?g|webp|gif|wav|mp[34]|pdf|dat|[dpx][opl][cts]x)$/i;

async function isZip(blob: Blob): Promise<boolean> {
  const [p, k, kind] = new Uint8Array(await blob.slice(0, 4).arrayBuffer());
  return p === 0x50 && k === 0x4b && (kind === 3 || kind === 5);
}

async function unzip(zip: Blob, options: ReadZipOptions): Promise<SourceFile[]> {
  const entries = (await readZip(zip, options, false)).filter(({ kind }) => kind === 'file');
  return entries.map((entry) => ({
    name: entry.path.slice(entry.path.lastIndexOf('/') + 1),
    size: entry.size,
    stream: () => entry.stream(),
    async blob() {
      const pieces: Blob[] = [];
      // Response.blob would report a damaged entry as a failed fetch.
      await entry
        .stream()
        .pipeTo(new WritableStream({ write: (bytes) => void pieces.push(new Blob([bytes])) }));
      return new Blob(pieces);
    },
  }));
}

async function readAssetNames(files: SourceFile[]): Promise<Map<string, unknown>> {
  const names = new Map<string, unknown>();
  for (const file of files) {
    if (file.name !== ASSET_NAMES || file.size > MAX_NAMES_BYTES) continue;
    try {
      const json: unknown = JSON.parse(decodeText(await toBytes(file.stream())));
      for (const [stored, name] of Object.entries(recordOf(json)))
        names.set(ASSET_ID.exec(stored)?.[0] ?? stored, name);
    } catch {
      // The attachments are still imported, under the names that they have in the export.
    }
  }
  return names;
}

export async function openSources(source: unknown, options: ReadZipOptions) {
  const isList = typeof source === 'object' && source !== null && Symbol.iterator in source;
  const blobs =
    isList && !ArrayBuffer.isView(source) ? [...(source as Iterable<unknown>)] : [source];
  if (!blobs.length || !blobs.every(isBlob)) {
    throw invalidArgument('source', 'a File, a Blob, or an array of one or more Files', source);
  }
  // An attachment may itself be a zip or a chat export, and is still only an attachment.
  const isAsset = (name: string) => /^file[-_][a-z\d]{16}/i.test(name);
  let files: SourceFile[] = [];
  let isAlone = blobs.length === 1;
  for (const blob of blobs) {
    const { name = 'The file' } = blob as Partial<File>;
    if ((isAlone || !(ASSET_ID.test(name) || NOT_HISTORY.test(name))) && (await isZip(blob))) {
      files = files.concat(await unzip(blob, options));
      isAlone = false;
    } else
      files.push({ name, size: blob.size, stream: () => blob.stream(), blob: async () => blob });
  }

  const names = await readAssetNames(files);
  const assets = new Map(files.map((file) => [ASSET_ID.exec(file.name)?.[0], file]));
  const findAsset: FindAsset = (id, givenName, type) => {
    const file = assets.get(id);
    if (!file) return undefined;
    const name = givenName ?? stringOf(names.get(id)) ?? file.name;
    return { name, type: type ?? guessType(name), read: () => file.blob() };
  };
  files.sort((a, b) => Number(a.name > b.name) - Number(a.name < b.name));
  const candidates = files.filter(
    ({ name }) => isAlone || !(isAsset(name) || NOT_HISTORY.test(name)),
  );
  const pages = files.filter(
    ({ name }) => !isAlone && !isAsset(name) && /^[^.].*\.html?$/i.test(name),
  );
  return { candidates, pages, findAsset };
}
