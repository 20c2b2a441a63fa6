// Takes a space out of sync's notes on this device. Sync then knows nothing of its conversations, and
// so cannot take their absence for a deletion or a loss. No sync need be running, so this works on
// the files, which docs/reference/formats.md describes.
import { digestOf } from '../../../base/digest.js';
import { newerFormat } from '../../../base/errors.js';
import { record, string, tryJson, type Fields } from '../../../base/fields.js';
import { inGroups } from '../../../base/inGroups.js';
import { SYNC_ROOT } from '../../../base/layout.js';
import { withLock } from '../../../base/locks.js';
import { entriesIn, removal, textAt } from '../../../fs/directories.js';
import type { Fs } from '../../../fs/types.js';
import type { Space } from '../Space.js';

const STATE_FORMAT = 1;
const DIGEST_LENGTH = 24;

const fieldsAt = async (fs: Fs, path: string) => record(tryJson((await textAt(fs, path)) ?? ''));

async function eraseLedgers({ fs, name }: Space, folder: string): Promise<void> {
  const start = `[${JSON.stringify(name)},`;
  const kept = new Set<string>();
  await inGroups(await entriesIn(fs, `${folder}/heads`), 64, async (head) => {
    const { doc } = await fieldsAt(fs, head.path);
    if (!string(doc).startsWith(start)) kept.add(head.name.slice(0, DIGEST_LENGTH));
  });
  // Heads go first, since one whose items are missing counts as damage.
  for (const part of ['heads', 'items', 'conflicts']) {
    const entries = await entriesIn(fs, `${folder}/${part}`);
    const own = entries.filter((each) => !kept.has(each.name.slice(0, DIGEST_LENGTH)));
    await fs.batch(own.map(({ path }) => removal(path)));
  }
}

function withoutSpace({ scopes, left, ...state }: Fields, name: string): Fields {
  const digest = digestOf(name);
  const others = Object.entries(record(scopes)).filter(([scope]) => scope !== digest);
  return {
    ...state,
    // A running sync reads its notes again, and learns which of the remote's files the space needs.
    writer: undefined,
    needsAudit: true,
    scopes: Object.fromEntries(others),
    left: [...new Set([...(Array.isArray(left) ? (left as string[]) : []), digest])],
  };
}

/** Runs `erase` once the notes are gone, with no round under way. `root` is the chat's top folder. */
export async function leaveSync(space: Space, root: string, erase: () => Promise<void>) {
  const { fs } = space;
  const folder = `${SYNC_ROOT}/chat${root}`;
  const path = `${folder}/state.json`;
  async function leave() {
    const state = await fieldsAt(fs, path);
    if (Number(state.format) > STATE_FORMAT) throw newerFormat(path);
    if (state.id) await fs.writeJson(path, withoutSpace(state, space.name));
    await eraseLedgers(space, folder);
    await erase();
  }
  const { id } = await fieldsAt(fs, path);
  await (id ? withLock(`sync:${string(id)}`, leave, 'exclusive', { isKept: true }) : leave());
}
