import { encryptedFs } from 'cubbyfs/core';
import { HEADER_PATH } from '../../src/base/layout.js';
import { wrapKey } from '../../src/wrappers/encrypted/header.js';

export const PASSPHRASE = 'correct horse';

/** Makes a vault whose passphrase is cheap to stretch, since a suite opens hundreds. */
export async function seedVault(inner) {
  const dataKey = crypto.getRandomValues(new Uint8Array(32));
  const header = await wrapKey(dataKey, `${Math.random()}`, PASSPHRASE, { N: 16, r: 1, p: 1 });
  await inner.writeJson(HEADER_PATH, header);
}

export async function unlocked(inner) {
  const vault = encryptedFs(inner);
  await vault.unlock(PASSPHRASE);
  return vault;
}

/** A new vault, unlocked once over each of `inners`, which share their storage. */
export async function vaultsOver(...inners) {
  await seedVault(inners[0]);
  return Promise.all(inners.map(unlocked));
}

/** Every name, attribute and byte of `fs` as one string, to search for what must not be there. */
export async function dump(fs) {
  let text = '';
  for await (const entry of fs.walk('/')) {
    text += JSON.stringify(entry) + (entry.kind === 'file' ? await fs.readText(entry.path) : '');
  }
  return text;
}
