import { checkFs, invalidArgument } from '../../base/arguments.js';
import { buildFs } from '../../fs/buildFs.js';
import { removal } from '../../fs/directories.js';
import type { Bytes } from '../../fs/driver.js';
import { FsError, hasCode, ifFound, toFsError } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import { createQueue } from '../../base/locks.js';
import type { Fs } from '../../fs/types.js';
import { localRecords } from '../../fs/local/localRecords.js';
import { WRAPPER, type Wrapper } from '../../fs/stack.js';
import { saveUnsavedEdits, unsavedEdits } from '../../fs/local/unsaved.js';
import { checkWebCrypto, deriveKeys, randomBytes, sealText, unsealText } from './cipher.js';
import { encryptExisting, type EncryptExistingOptions } from './encryptExisting.js';
import { createEvents } from './events.js';
import { HEADER_PATH } from '../../base/layout.js';
import { parseHeader, unwrapKey, wrapKey, type Header } from './header.js';
import { followLateWrites } from './lateWrites.js';
import { isVaultName } from './names.js';
import { isPlainPath } from './plainFiles.js';
import { createKeyState } from './keyState.js';
import { vaultVolume } from './volume.js';

/** `new` means that the storage holds no vault yet. */
export type VaultStatus = 'new' | 'locked' | 'unlocked';

/** An `Fs` whose calls are `LOCKED` until `create` or `unlock` succeeds. `watch` always works. */
export interface EncryptedFs extends Fs {
  status(): Promise<VaultStatus>;
  /** Makes the vault and unlocks it. If there is one already, it is `ALREADY_EXISTS`. */
  create(passphrase: string): Promise<void>;
  /** A wrong passphrase is `LOCKED`, and says so. With no vault, it is `NOT_FOUND`. */
  unlock(passphrase: string): Promise<void>;
  /**
   * Forgets the keys, and has hooks drop what they hold. It takes effect at once, unless edits are
   * waiting for an autosave: those are saved first. Other tabs stay as they are.
   */
  lock(): Promise<void>;
  /** Rewrites only the wrapped key, in one write. The vault stays locked, or unlocked. */
  changePassphrase(old: string, next: string): Promise<void>;
  /**
   * Moves the plain files of the inner `Fs` into the vault. Each is removed only once its copy has
   * been read back, so after an interruption it is enough to call this again. Plain files that
   * cubbyfs writes afterwards are moved too, until the vault is locked.
   */
  encryptExisting(options?: EncryptExistingOptions): Promise<void>;
  /**
   * Removes the vault and all that is in it, for good, so that `status` is `new` again. It needs no
   * passphrase. Plain files of the inner `Fs` stay.
   */
  erase(): Promise<void>;
}

function checkPassphrase(name: string, value: unknown) {
  if (typeof value === 'string' && value) return;
  // The value stays out of the message: a PIN passed as a number is still a secret.
  if (value === '') throw invalidArgument(name, 'at least one character', value);
  throw new FsError('INVALID_ARGUMENT', { message: `${name} must be a string.` });
}

function alreadyExists(): FsError {
  const message = 'There is a vault here already. Unlock it, or use other storage.';
  return new FsError('ALREADY_EXISTS', { message });
}

/**
 * Encrypts the contents, names and metadata of files, and keeps them in `inner`. Files that are in
 * `inner` already are left as they are, and are not part of the vault. Without WebCrypto, calls
 * are `UNSUPPORTED`.
 */
export function encryptedFs(inner: Fs): EncryptedFs {
  checkFs('inner', inner);
  const events = createEvents(inner, () => keyState.current());
  let stopFollowing: (() => void) | undefined;
  const keyState = createKeyState(inner, () => {
    letGo();
    events.announce();
  });
  const enqueue = createQueue();
  let lockCount = 0;

  const hasFiles = async () => (await inner.readdir('/')).some(({ name }) => isVaultName(name));
  const isPresent = async () => (await inner.exists(HEADER_PATH)) || hasFiles();

  function letGo() {
    stopFollowing?.();
    stopFollowing = undefined;
  }

  async function readHeader() {
    const entry = await ifFound(inner.stat(HEADER_PATH));
    if (entry) return { ...entry, header: parseHeader(await inner.readText(HEADER_PATH)) };
    if (!(await hasFiles())) {
      throw new FsError('NOT_FOUND', { message: 'There is no vault here yet. Create one first.' });
    }
    const message = 'The vault’s key file is missing. Restore it from a backup.';
    throw new FsError('CORRUPT', { path: HEADER_PATH, message });
  }

  const writeHeader = (header: Header, ifVersion: string | null) =>
    inner.writeFile(HEADER_PATH, JSON.stringify(header, null, 2), { ifVersion });

  /** One at a time, since each takes 128 MiB to stretch its passphrase. */
  async function manage(work: () => Promise<void>) {
    checkWebCrypto();
    await enqueue(inner, work).catch((error: unknown) => {
      throw toFsError(error);
    });
  }

  function open(getKey: () => Promise<{ id: string; dataKey: Bytes }>) {
    const locksBefore = lockCount;
    return manage(async () => {
      const { id, dataKey } = await getKey();
      const keys = await deriveKeys(dataKey).finally(() => dataKey.fill(0));
      if (lockCount === locksBefore) return keyState.begin(id, keys);
      throw new FsError('ABORTED', { message: 'The vault was locked while it was opening.' });
    });
  }

  const volume = vaultVolume(inner, keyState);
  const rest = {
    watch: events.watch,
    async close() {
      letGo();
      keyState.release();
      await inner.close();
    },
  };
  const fs = buildFs({ ...volume, ...rest });

  function holdOpen(): Fs {
    const files = keyState.files();
    return buildFs({ ...vaultVolume(inner, { ...keyState, files: () => files }), ...rest });
  }

  const wrapper: Wrapper = {
    kind: 'vault',
    inner,
    holdOpen,
    seal: async (text) => sealText(keyState.files().key, text),
    unseal: async (sealed) => unsealText(keyState.files().key, sealed),
  };

  async function moveRecordsIn() {
    const [plain, sealed] = [localRecords(inner), localRecords(vault)];
    for (const name of plain.names()) {
      const record = await plain.get(name);
      // This throws if the vault was locked meanwhile, and so would take no record.
      keyState.files();
      if (record !== undefined) await sealed.set(name, record);
      plain.delete(name);
    }
  }

  const moveIn = (options?: EncryptExistingOptions): Promise<void> =>
    manage(async () => {
      keyState.files();
      stopFollowing ??= followLateWrites(inner, moveIn);
      // Records go first too, since an editor drops its own when its plain file is removed.
      await moveRecordsIn();
      await encryptExisting(inner, fs, volume.apply, options);
      await moveRecordsIn();
    });

  const vault: EncryptedFs = {
    ...fs,
    ...{ [WRAPPER]: wrapper },
    async status() {
      checkWebCrypto();
      const files = keyState.current();
      // If the key file is gone, this locks the vault.
      if (files) await keyState.confirm(files).catch(() => {});
      if (keyState.current()) return 'unlocked';
      const status = (await isPresent()) ? 'locked' : 'new';
      return keyState.current() ? 'unlocked' : status;
    },
    create: (passphrase) =>
      open(async () => {
        checkPassphrase('passphrase', passphrase);
        if (await isPresent()) throw alreadyExists();
        const [id, dataKey] = [randomId(16), randomBytes(32)];
        await writeHeader(await wrapKey(dataKey, id, passphrase), null).catch((error: unknown) => {
          throw hasCode(error, 'CONFLICT') ? alreadyExists() : error;
        });
        return { id, dataKey };
      }),
    unlock: (passphrase) =>
      open(async () => {
        checkPassphrase('passphrase', passphrase);
        const { header } = await readHeader();
        return { id: header.id, dataKey: await unwrapKey(header, passphrase) };
      }),
    async lock() {
      lockCount++;
      if (keyState.current() && unsavedEdits.size) await saveUnsavedEdits();
      keyState.end();
    },
    encryptExisting: moveIn,
    erase: () =>
      manage(async () => {
        keyState.end();
        // The key file goes first, which locks the vault in other tabs.
        await inner.batch([removal(HEADER_PATH)]);
        const own = (await inner.readdir('/')).filter(({ path }) => !isPlainPath(path));
        await inner.batch(own.map(({ path }) => removal(path)));
        const records = localRecords(vault);
        for (const name of records.names()) records.delete(name);
        events.announce();
      }),
    changePassphrase: (old, next) =>
      manage(async () => {
        checkPassphrase('The old passphrase', old);
        checkPassphrase('The new passphrase', next);
        const { header, version } = await readHeader();
        const dataKey = await unwrapKey(header, old);
        const changed = await wrapKey(dataKey, header.id, next).finally(() => dataKey.fill(0));
        await writeHeader(changed, version);
      }),
  };
  return vault;
}
