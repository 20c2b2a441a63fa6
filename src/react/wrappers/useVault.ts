'use client';
import { useMemo, useState } from 'react';
import { invalidArgument } from '../../base/arguments.js';
import { FsError } from '../../base/errors.js';
import type { Fs } from '../../fs/types.js';
import type { EncryptedFs, VaultStatus } from '../../wrappers/encrypted/index.js';
import { useLiveQuery, type Query } from '../liveQuery.js';
import { errorState, NO_ERROR, type ErrorState } from '../status.js';

/** Each action gives `false` if it failed, and sets `error`. None rejects. */
export interface UseVaultResult extends ErrorState {
  /** Storage that cannot be read is `locked`, with an `error`, and never `new`. */
  status: VaultStatus | 'loading';
  /** Makes the vault and unlocks it. */
  create: (passphrase: string) => Promise<boolean>;
  /** A wrong passphrase is the error `LOCKED`. */
  unlock: (passphrase: string) => Promise<boolean>;
  /** Forgets the keys in this tab, and has hooks drop what they hold. */
  lock: () => Promise<boolean>;
  /** Rewrites only the wrapped key, not the files. */
  changePassphrase: (old: string, next: string) => Promise<boolean>;
  /** Removes the vault and all that is in it, for good. It is the way out of a forgotten passphrase. */
  erase: () => Promise<boolean>;
}

function asVault(fs: Fs | null): EncryptedFs {
  if (!fs) throw new FsError('NO_ACCESS');
  if (!('unlock' in fs)) throw invalidArgument('fs', 'what encryptedFs() returns', fs);
  return fs as EncryptedFs;
}

const vaultStatus: Query<VaultStatus> = {
  load: async (fs) => asVault(fs).status(),
  isAffected: ({ path }) => path === '/',
};

/**
 * The state of an `encryptedFs`, kept current whoever locks or unlocks it.
 * @param fs What `encryptedFs` gives. With `null` the hook waits.
 */
export function useVault(fs: EncryptedFs | null): UseVaultResult {
  const [state, live] = useLiveQuery(vaultStatus, fs, '/');
  const [failure, setFailure] = useState<{ fs: Fs | null; state: ErrorState }>();

  const actions = useMemo(() => {
    async function act(work: (vault: EncryptedFs) => Promise<void>) {
      setFailure(undefined);
      try {
        await work(asVault(fs));
        return true;
      } catch (error) {
        setFailure({ fs, state: errorState(error) });
        return false;
      } finally {
        await live.refresh();
      }
    }
    return {
      create: (passphrase: string) => act((vault) => vault.create(passphrase)),
      unlock: (passphrase: string) => act((vault) => vault.unlock(passphrase)),
      lock: () => act((vault) => vault.lock()),
      erase: () => act((vault) => vault.erase()),
      changePassphrase: (old: string, next: string) =>
        act((vault) => vault.changePassphrase(old, next)),
    };
  }, [fs, live]);

  return useMemo(() => {
    const { error, errorCode } =
      failure?.fs === fs ? failure.state : state.error ? state : NO_ERROR;
    const status = state.value ?? (state.error ? 'locked' : 'loading');
    return { status, error, errorCode, ...actions };
  }, [fs, state, failure, actions]);
}
