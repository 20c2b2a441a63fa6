// What a connection asks of its remote, and the failures of that in a user's words.
import { hexToBytes } from '@noble/hashes/utils.js';
import { FsError, hasCode, toFsError, withoutPath } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import { isOffline } from '../../base/isOffline.js';
import type { RemoteKind, RemoteLogin } from '../../drivers/remoteKind.js';
import { withShortcuts } from '../../drivers/shortcuts.js';
import { entriesIn } from '../../fs/directories.js';
import { nameOf } from '../../fs/paths.js';
import { storageOf } from '../../fs/stack.js';
import type { Fs } from '../../fs/types.js';
import { syncWithKeys } from '../createSync.js';
import { isEncryptedRemote } from '../engine/Keyring.js';
import { Remote } from '../engine/Remote.js';
import { RemoteFiles } from '../engine/RemoteFiles.js';
import { toKey } from '../engine/sealing.js';
import type { Sync, SyncOptions } from '../types.js';
import type { Connection } from './remembered.js';

const TIMEOUT_MS = 10_000;

const isRefusal = (kind: RemoteKind, error: unknown) =>
  hasCode(error, 'PERMISSION_DENIED') && (kind.isRefusal?.(error) ?? true);

/** A page cannot see why a request failed. If one that needs no CORS gets through, CORS is why. */
async function whyUnreachable(url: string): Promise<string> {
  if (isOffline()) return 'This device is offline. Go online, and try again.';
  const { host } = new URL(url);
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  return fetch(url, { method: 'HEAD', mode: 'no-cors', credentials: 'omit', signal }).then(
    () =>
      `${host} answers, but does not let this app use it. Whoever runs that server must allow ${location.origin} in its CORS settings.`,
    () => `${host} does not answer. Check the address, and that the server is running.`,
  );
}

async function explain(kind: RemoteKind, { values }: RemoteLogin, thrown: unknown): Promise<never> {
  const cause = toFsError(thrown);
  const url = values[kind.fields.find(({ type }) => type === 'url')?.name ?? ''];
  let message = withoutPath(cause);
  if (isRefusal(kind, cause)) message = kind.refusal;
  else if (url && cause.cause instanceof TypeError) message = await whyUnreachable(url);
  throw new FsError(cause.code, { message, cause });
}

async function holds(fs: Fs, name: string): Promise<boolean> {
  for await (const entry of fs.walk('/')) if (entry.name === name) return true;
  return false;
}

/**
 * Tries all that sync needs of a remote, and leaves no file there. Gives whether it is encrypted,
 * or `null` if it is new.
 */
export async function testRemote(kind: RemoteKind, login: RemoteLogin, local: Fs) {
  try {
    const files = new RemoteFiles(withShortcuts(kind.open(login)));
    const listing = await files.list('/packs');
    const path = `/packs/test-${randomId()}`;
    await files.write(path, 'test');
    await files.read(path, 0);
    const isLocal = !!login.handle && (await holds(storageOf(local), nameOf(path)));
    await files.remove(path);
    if (!isLocal) return isEncryptedRemote(listing);
    // Sync would take its own uploads for new files, and upload those for ever.
    const message = 'That is inside the folder where this app keeps its data. Choose another.';
    throw new FsError('INVALID_ARGUMENT', { message });
  } catch (error) {
    return explain(kind, login, error);
  }
}

/** Opens the remote's keys with the passphrase, or sets the remote up. */
export async function openKeys(kind: RemoteKind, login: RemoteLogin, passphrase?: string) {
  const remote = new Remote(withShortcuts(kind.open(login)), passphrase);
  await remote.open({}).catch((cause: unknown) => {
    if (!hasCode(cause, 'LOCKED')) return explain(kind, login, cause);
    const message = 'That is not the passphrase. Type the one that you chose on your first device.';
    throw new FsError('LOCKED', { message, cause });
  });
  const keys = remote.keyring.keys.flatMap(({ id, secret }) => (secret ? [[id, secret]] : []));
  return Object.fromEntries(keys) as Connection['keys'];
}

/** `onRefused` is called when the remote no longer accepts the login. */
export async function syncOf(
  kind: RemoteKind,
  { login, passphrase, keys }: Connection,
  options: Pick<SyncOptions, 'chat' | 'files' | 'intervalMs'>,
  onRefused: () => void,
): Promise<Sync> {
  const remote = kind.open(login);
  const opening = Object.entries(keys).map(([id, hex]) =>
    toKey(id, new Uint8Array(hexToBytes(hex))),
  );
  const sync = syncWithKeys({ ...options, remote, passphrase }, await Promise.all(opening));
  sync.subscribe(({ status, errorCode }) => {
    // It may be this device's own storage that has refused, so the remote is asked.
    if (status === 'error' && errorCode === 'PERMISSION_DENIED')
      entriesIn(remote, '/packs').catch((error: unknown) => isRefusal(kind, error) && onRefused());
  });
  return sync;
}
