// Keeps a connection on the device. docs/reference/formats.md describes how.
//
// Its secrets are in a database of their own, so no backup or sync of the app's storage holds them.
// Their key is made of two halves. One is beside them, and cannot be exported. The other is in the
// app's storage, so a vault protects the secrets too, and erasing that storage makes them useless.
import { FsError, ifFound, newerFormat } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import { isNative } from '../../drivers/handles/native.js';
import type { RemoteLogin } from '../../drivers/remoteKind.js';
import { decodeText, encodeText } from '../../fs/bytes.js';
import type { Bytes } from '../../fs/driver.js';
import { erase, ownIds, STORE, withDatabase } from '../../fs/local/connections.js';
import type { Fs } from '../../fs/types.js';
import { randomBytes, seal, unseal } from '../../wrappers/encrypted/index.js';

export { forget } from '../../fs/local/connections.js';

const FORMAT = 1;

export interface Connection {
  /** The `id` of a `RemoteKind`. */
  kind: string;
  login: RemoteLogin;
  passphrase: string | undefined;
  /** The remote's keys in hex, by their ids. */
  keys: Record<string, string>;
}

/** Each one that is saved has a new `id`. */
export type Remembered = Connection & { id: string };

interface Row {
  format: number;
  key: CryptoKey;
  sealed: Bytes;
  handle: FileSystemDirectoryHandle | undefined;
}

const joinHalves = (key: CryptoKey, salt: string) =>
  crypto.subtle.deriveKey(
    { name: 'HKDF', hash: 'SHA-256', salt: encodeText(salt), info: new Uint8Array() },
    key,
    { name: 'AES-GCM', length: 256 },
    false,
    ['encrypt', 'decrypt'],
  );

export const recall = (fs: Fs, folder: string): Promise<Remembered | undefined> =>
  withDatabase(async (db) => {
    const id = (await ownIds(db, fs, folder)).at(-1);
    const salt = id && (await ifFound(fs.readText(`${folder}/${id}`)));
    if (!id || salt === undefined) return undefined;
    const { format, key, sealed, handle } = (await db.get(STORE, id)) as Row;
    if (format > FORMAT) throw newerFormat();
    const plain = await unseal(await joinHalves(key, salt), sealed, encodeText(id)).catch(
      (cause: unknown) => {
        const message = 'The remembered connection is damaged. Disconnect, and connect again.';
        throw new FsError('CORRUPT', { message, cause });
      },
    );
    const connection = JSON.parse(decodeText(plain)) as Connection;
    return { ...connection, id, login: { ...connection.login, handle } };
  });

export const remember = (fs: Fs, folder: string, connection: Connection): Promise<Remembered> =>
  withDatabase(async (db) => {
    const earlier = await ownIds(db, fs, folder);
    const [id, salt] = [randomId(), randomId(32)];
    const { values, handle } = connection.login;
    const key = await crypto.subtle.importKey('raw', randomBytes(32), 'HKDF', false, ['deriveKey']);
    const plain = encodeText(JSON.stringify({ ...connection, login: { values } }));
    const sealed = await seal(await joinHalves(key, salt), plain, encodeText(id));
    const row = {
      format: FORMAT,
      key,
      sealed,
      handle: handle && isNative(handle) ? handle : undefined,
    };
    // The file goes first, so that a failure leaves no row which `forget` would not find.
    await fs.writeFile(`${folder}/${id}`, salt);
    await db.put(STORE, row satisfies Row, id);
    await erase(db, fs, folder, earlier);
    return { ...connection, id };
  });
