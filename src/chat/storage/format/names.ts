import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import { conversationsFolder, draftsFolder } from '../../../base/layout.js';
import { encodeText } from '../../../fs/bytes.js';

export { draftsFolder, listFolder, listLogPath, metaPath } from '../../../base/layout.js';

const MAX_NAME_LENGTH = 80;
const HASH_MARK = '%h';

const hex = (code: number, width: number) => code.toString(16).padStart(width, '0');

function escape(unit: string): string {
  const code = unit.charCodeAt(0);
  return code < 256 ? `%${hex(code, 2)}` : `%u${hex(code, 4)}`;
}

/**
 * A folder name for any string. Names are lower case and avoid what Windows reserves, so two
 * strings never share one on any disk. A long name ends in a hash.
 */
export function encodeName(text: string): string {
  const name = text
    .replace(/[^a-z0-9_-]/g, escape)
    .replace(/^.(?=.{2,3}$)/, (first) =>
      /^(con|prn|aux|nul|(com|lpt)\d)$/.test(text) ? escape(first) : first,
    );
  if (name.length <= MAX_NAME_LENGTH) return name || '%';
  return name.slice(0, 32) + HASH_MARK + bytesToHex(sha256(encodeText(name)).subarray(0, 20));
}

/** `undefined` for a hashed name, and for one that `encodeName` does not give. */
export function decodeName(name: string): string | undefined {
  const text = name.replace(
    /%u([0-9a-f]{4})|%([0-9a-f]{2})|^%$/g,
    (_, wide?: string, narrow?: string) => {
      const code = wide ?? narrow;
      return code ? String.fromCharCode(parseInt(code, 16)) : '';
    },
  );
  return encodeName(text) === name ? text : undefined;
}

export const namespaceFolder = (namespace: string): string => `/${encodeName(namespace)}`;

export const spaceFolder = (namespace: string, space: string): string =>
  namespaceFolder(namespace) + (space && `/spaces/${encodeName(space)}`);

export const conversationFolder = (spaceRoot: string, convId: string): string =>
  `${conversationsFolder(spaceRoot)}/${encodeName(convId)}`;

/** How the names of a conversation's drafts start. A conversation that is not made yet is `null`. */
export const draftPrefix = (convId: string | null): string =>
  `${convId === null ? '%new' : encodeName(convId)}.`;

/** The one draft that release 0.1.0 kept for a conversation. */
export const draftPath = (spaceRoot: string, convId: string | null): string =>
  `${draftsFolder(spaceRoot)}/${draftPrefix(convId)}txt`;

/** `deleteSpace` writes this file for a moment, by which the stores of all tabs hear of it. */
export const spaceDeletedPath = (spaceRoot: string): string =>
  `${draftsFolder(spaceRoot)}/space-deleted`;

/** Sync keeps this file for each conversation that it knows. Erasing removes it, and a loss does not. */
export const syncedPath = (spaceRoot: string, convId: string): string =>
  `${spaceRoot}/synced/${encodeName(convId)}`;

export const chunkPath = (folder: string, index: number): string =>
  `${folder}/chunks/${index}.ndjson`;

/** Holds the fields that came before their message, whose key has this digest. */
export const earlyPath = (folder: string, digest: string): string =>
  `${folder}/early/${digest}.json`;

/** Holds what was cut short in the place of a chunk's line, both counted from 0. */
export const tornPath = (folder: string, index: number, line: number): string =>
  `${folder}/torn/${index}-${line}.txt`;
