// The uploads into one storage. They outlive the component that began them, so that a user who
// leaves and comes back, or sets a passphrase meanwhile, still learns how each one ended.
import { Listeners } from '../../base/Listeners.js';
import { hasCode, toFsError, type FsError } from '../../base/errors.js';
import { extensionOf } from '../../fs/paths.js';
import type { Fs } from '../../fs/types.js';
import { HEADER_PATH } from '../../base/layout.js';
import { whilePlain } from '../../wrappers/encrypted/index.js';
import { storageOf } from '../../fs/stack.js';

export interface Upload {
  id: number;
  /** A folder has none. */
  file: File | undefined;
  path: string;
  controller: AbortController;
  loaded: number;
  /** The name is taken, and the user has not said whether to replace it. */
  isAsking?: boolean;
  isHidden: boolean;
  /** `reserved` if the name is hidden, or is that of a vault's key file. */
  error?: FsError | 'reserved' | undefined;
}

/** What to do if an upload's name is taken. */
export type IfTaken = 'ask' | 'replace' | 'keep-both';

/** Set while this tab has uploads under way. It names no file, since a vault hides names. */
const UNDER_WAY = 'cubbyfs-uploading';

let runningCount = 0;
let nextId = 0;

const askBeforeLeaving = (event: Event) => event.preventDefault();

/** Where site data is blocked, `sessionStorage` throws, and the prompt is the only warning. */
function withSession<T>(work: (storage: Storage) => T): T | undefined {
  try {
    return work(sessionStorage);
  } catch {
    return undefined;
  }
}

/** Whether the page was reloaded in mid-upload, and the user has not yet dismissed the news. */
export const wasCutShort = (): boolean =>
  !runningCount && !!withSession((storage) => storage.getItem(UNDER_WAY));

export const forgetCutShort = (): void => withSession((storage) => storage.removeItem(UNDER_WAY));

async function guardingPage(work: () => Promise<void>): Promise<void> {
  runningCount++;
  addEventListener('beforeunload', askBeforeLeaving);
  withSession((storage) => storage.setItem(UNDER_WAY, '1'));
  try {
    await work();
  } finally {
    if (!--runningCount) {
      removeEventListener('beforeunload', askBeforeLeaving);
      forgetCutShort();
    }
  }
}

/** The first of `a.txt`, `a (2).txt` and so on that is not taken. */
async function freePath(fs: Fs, path: string): Promise<string> {
  const extension = extensionOf(path);
  const stem = path.slice(0, path.length - extension.length);
  let free = path;
  for (let count = 2; await fs.exists(free); count++) free = `${stem} (${count})${extension}`;
  return free;
}

function createUploadQueue() {
  let uploads: Upload[] = [];
  const listeners = new Listeners();

  function set(next: Upload[]) {
    uploads = next;
    listeners.emit();
  }

  const change = ({ id }: Upload, fields: Partial<Upload>) =>
    set(uploads.map((each) => (each.id === id ? { ...each, ...fields } : each)));

  function drop(upload: Upload) {
    upload.controller.abort();
    set(uploads.filter(({ id }) => id !== upload.id));
  }

  async function store(fs: Fs, upload: Upload, ifTaken: IfTaken, signal: AbortSignal) {
    const { file, path } = upload;
    if (path === HEADER_PATH || upload.isHidden) return change(upload, { error: 'reserved' });
    if (!file) return fs.mkdir(path).then(() => drop(upload));
    // Asked first, so that a large file is not read only to be refused.
    if (ifTaken === 'ask' && (await fs.exists(path))) return change(upload, { isAsking: true });
    await fs.writeFile(ifTaken === 'keep-both' ? await freePath(fs, path) : path, file, {
      overwrite: ifTaken === 'replace',
      signal,
      onProgress: ({ loaded }) => change(upload, { loaded }),
    });
    drop(upload);
  }

  function fail(upload: Upload, error: unknown) {
    if (hasCode(error, 'ALREADY_EXISTS')) change(upload, { isAsking: true });
    else change(upload, { error: toFsError(error, upload.path) });
  }

  /** Writes files one after another. If the storage gets a vault meanwhile, the rest all fail. */
  function write(fs: Fs, batch: Upload[], ifTaken: IfTaken): Promise<void> {
    const waiting = new Set(batch);
    const fresh = { isAsking: false, error: undefined, loaded: 0 };
    const ids = new Set(batch.map(({ id }) => id));
    set(uploads.map((each) => (ids.has(each.id) ? { ...each, ...fresh } : each)));
    return guardingPage(() =>
      whilePlain(fs, undefined, async ({ check }) => {
        for (const upload of batch) {
          await check();
          await whilePlain(fs, upload.controller.signal, ({ signal }) =>
            store(fs, upload, ifTaken, signal),
          ).catch((error: unknown) => fail(upload, error));
          waiting.delete(upload);
        }
      }).catch((error: unknown) => waiting.forEach((upload) => fail(upload, error))),
    );
  }

  return {
    write,
    drop,
    getUploads: () => uploads,
    subscribe: listeners.subscribe,
    start(fs: Fs, files: Pick<Upload, 'file' | 'path' | 'isHidden'>[]): Promise<void> {
      const added = files.map((file) => ({
        id: nextId++,
        ...file,
        controller: new AbortController(),
        loaded: 0,
      }));
      set([...uploads, ...added]);
      return write(fs, added, 'ask');
    },
  };
}

const queues = /* @__PURE__ */ new WeakMap<Fs, ReturnType<typeof createUploadQueue>>();

/** One queue serves a storage and every layer over it. */
export function uploadQueueOf(fs: Fs) {
  const storage = storageOf(fs);
  const queue = queues.get(storage) ?? createUploadQueue();
  queues.set(storage, queue);
  return queue;
}
