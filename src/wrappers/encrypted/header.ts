// The one file of a vault that is not encrypted: its data key, wrapped by the passphrase.
import { isRecord } from '../../base/arguments.js';
import { encodeText } from '../../fs/bytes.js';
import type { Bytes } from '../../fs/driver.js';
import { FsError, newerFormat } from '../../base/errors.js';
import { parseJson } from '../../base/json.js';
import { fromBase32, toBase32 } from './base32.js';
import { randomBytes, seal, unseal } from './cipher.js';
import { HEADER_PATH } from '../../base/layout.js';

const FORMAT = 1;
/** OWASP's cost for scrypt. It takes 128 MiB. */
const COST = { N: 131_072, r: 8, p: 1 };
/** A header may ask for eight times that work and no more, so a bad one cannot hang the page. */
const MAX_WORK = 8_388_608;

type Cost = typeof COST;

export interface Header {
  format: number;
  /** Random. It stays the same when the passphrase changes. */
  id: string;
  kdf: Cost & { name: 'scrypt'; salt: string };
  wrappedKey: string;
  /** Tells a damaged header from a wrong passphrase. */
  checksum: string;
}

function damaged(): FsError {
  const message = 'The vault’s key file is damaged. Restore it from a backup.';
  return new FsError('CORRUPT', { path: HEADER_PATH, message });
}

export function parseHeader(text: string): Header {
  const header = parseJson(text, HEADER_PATH);
  if (!isRecord(header)) throw damaged();
  if (typeof header.format === 'number' && header.format > FORMAT) throw newerFormat(HEADER_PATH);
  const { format, id, kdf, wrappedKey, checksum } = header;
  if (format !== FORMAT || !isRecord(kdf) || kdf.name !== 'scrypt') throw damaged();
  const { N, r, p } = kdf as Cost;
  const isValid =
    [id, kdf.salt, wrappedKey, checksum].every((value) => typeof value === 'string') &&
    [N, r, p].every((value) => Number.isInteger(value) && value > 0) &&
    N * r * p <= MAX_WORK;
  if (!isValid) throw damaged();
  return header as unknown as Header;
}

async function checksumOf({ id, kdf, wrappedKey }: Omit<Header, 'checksum'>): Promise<string> {
  const text = [id, kdf.N, kdf.r, kdf.p, kdf.salt, wrappedKey].join(' ');
  return toBase32(new Uint8Array(await crypto.subtle.digest('SHA-256', encodeText(text)), 0, 10));
}

interface TaskScheduler {
  postTask?<T>(work: () => Promise<T>, options: { priority: string }): Promise<T>;
}

async function stretch(passphrase: string, { N, r, p, salt }: Header['kdf']): Promise<CryptoKey> {
  // Scrypt runs in plain JavaScript, because a Content-Security-Policy can forbid both WebAssembly
  // and workers.
  const { scryptAsync } = await import('@noble/hashes/scrypt.js');
  // Keyboards differ in whether `é` is one code point or two.
  const secret = encodeText(passphrase.normalize('NFC'));
  const run = () => scryptAsync(secret, fromBase32(salt), { N, r, p, dkLen: 32 });
  // It pauses with scheduler.yield(), which goes ahead of timers unless its task's priority is low.
  const { scheduler } = globalThis as { scheduler?: TaskScheduler };
  const bytes = await (scheduler?.postTask?.(run, { priority: 'background' }) ?? run());
  try {
    return await crypto.subtle.importKey('raw', bytes, 'AES-GCM', false, ['encrypt', 'decrypt']);
  } finally {
    bytes.fill(0);
    secret.fill(0);
  }
}

export async function wrapKey(dataKey: Bytes, id: string, passphrase: string, cost = COST) {
  const kdf = { name: 'scrypt' as const, ...cost, salt: toBase32(randomBytes(16)) };
  const wrappedKey = toBase32(await seal(await stretch(passphrase, kdf), dataKey, encodeText(id)));
  const fields = { format: FORMAT, id, kdf, wrappedKey };
  return { ...fields, checksum: await checksumOf(fields) } satisfies Header;
}

export async function unwrapKey(header: Header, passphrase: string): Promise<Bytes> {
  if (header.checksum !== (await checksumOf(header))) throw damaged();
  const key = await stretch(passphrase, header.kdf);
  return unseal(key, fromBase32(header.wrappedKey), encodeText(header.id)).catch(() => {
    throw new FsError('LOCKED', { message: 'Wrong passphrase. Check it, and try again.' });
  });
}
