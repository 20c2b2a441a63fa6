// Whether a vault is unlocked, and the keys while it is.
import { FsError, ifFound } from '../../base/errors.js';
import type { Fs } from '../../fs/types.js';
import { checkWebCrypto, type Keys } from './cipher.js';
import { createFiles, type Files } from './files.js';
import { HEADER_PATH } from '../../base/layout.js';
import { parseHeader } from './header.js';

export type KeyState = ReturnType<typeof createKeyState>;

/** `onChange` is called on each lock and unlock. */
export function createKeyState(inner: Fs, onChange: () => void) {
  let open: { id: string; files: Files } | undefined;
  let stopWatching: (() => void) | undefined;
  let checked: Promise<void> | undefined;
  const orphaned = new WeakSet<Files>();

  function release() {
    stopWatching?.();
    stopWatching = checked = undefined;
  }

  function end() {
    if (!open) return;
    open = undefined;
    release();
    onChange();
  }

  /**
   * Checks that the key file is still there. If site data was cleared, files written with the old
   * key could never be read again.
   */
  async function checkKeyFile() {
    const current = open;
    const text = await ifFound(inner.readText(HEADER_PATH));
    if (!current || (text !== undefined && parseHeader(text).id === current.id)) return;
    orphaned.add(current.files);
    if (open === current) end();
  }

  function recheck() {
    const check = checkKeyFile();
    checked = check;
    // Calls that wait for the check get its error, and the next call checks again.
    check.catch(() => {
      if (checked === check) checked = undefined;
    });
    return check;
  }

  return {
    end,
    /** Lets go of the inner `Fs`, but keeps the keys. */
    release,
    current: () => open?.files,
    begin(id: string, keys: Keys) {
      if (open?.id === id) return;
      release();
      open = { id, files: createFiles(inner, keys) };
      onChange();
    },
    /** Throws `LOCKED` unless the vault is unlocked. */
    files(): Files {
      if (open) return open.files;
      checkWebCrypto();
      throw new FsError('LOCKED');
    },
    /** Resolves if the key of `files` is still the one that is stored. */
    async confirm(files: Files): Promise<void> {
      if (open?.files === files) {
        stopWatching ??= inner.watch(HEADER_PATH, () => void recheck());
        await (checked ?? recheck());
      }
      if (orphaned.has(files)) throw new FsError('LOCKED');
    },
  };
}
