// Keeps long work on plain storage from going on once that storage has been given a vault.
import { throwIfAborted, vaultAppeared } from '../../base/errors.js';
import type { Fs } from '../../fs/types.js';
import { findWrapper } from '../../fs/stack.js';
import { HEADER_PATH } from '../../base/layout.js';

export interface PlainWork {
  /** Aborts with the caller's signal, and as soon as a vault is heard of. */
  signal: AbortSignal;
  /** Looks for a vault now, and throws `LOCKED` if one has appeared. */
  check: () => Promise<void>;
  /** Call before writing a key file on purpose. */
  allowVault: () => void;
}

/** Runs `work`, which fails with `LOCKED` if `fs` gets a vault that it did not have at the start. */
export async function whilePlain<T>(
  fs: Fs,
  signal: AbortSignal | undefined,
  work: (plain: PlainWork) => Promise<T>,
): Promise<T> {
  throwIfAborted(signal);
  const controller = new AbortController();
  const state = { isGuarded: !findWrapper(fs, 'vault'), hasVault: false };
  if (state.isGuarded && (await fs.exists(HEADER_PATH))) state.isGuarded = false;

  async function check() {
    if (!state.isGuarded || !(await fs.exists(HEADER_PATH))) return;
    state.hasVault = true;
    controller.abort();
    throw vaultAppeared();
  }

  const onAbort = () => controller.abort(signal?.reason);
  // The error is ignored here, because the work sees it through the aborted signal or at its own
  // next check.
  const onChange = () => void check().catch(() => {});
  const stopWatching = state.isGuarded ? fs.watch(HEADER_PATH, onChange) : undefined;
  signal?.addEventListener('abort', onAbort);
  if (signal?.aborted) onAbort();
  try {
    const allowVault = () => void (state.isGuarded = false);
    return await work({ signal: controller.signal, check, allowVault });
  } catch (error) {
    throw state.hasVault ? vaultAppeared() : error;
  } finally {
    stopWatching?.();
    signal?.removeEventListener('abort', onAbort);
  }
}
