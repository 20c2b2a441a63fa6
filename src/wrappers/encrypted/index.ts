// All that the rest of the library may use of the vault.
export { checkWebCrypto, deriveKeys, randomBytes, seal, SEAL_BYTES, unseal } from './cipher.js';
export { type EncryptedFs, type VaultStatus } from './encryptedFs.js';
export { parseHeader, unwrapKey, wrapKey } from './header.js';
export { checkIncomingKey, idOf } from './incomingKey.js';
export { isVaultName } from './names.js';
export { isPlainPath, listPlain } from './plainFiles.js';
export { whilePlain, type PlainWork } from './plainWork.js';
export { spansOf } from './reading.js';
