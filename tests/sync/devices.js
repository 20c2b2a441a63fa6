import { createChat, memoryFs } from 'cubbyfs/core';
import { createSync } from 'cubbyfs/sync';
import { expect } from 'vitest';

/** A device with a chat and files on one storage. */
export function device(remote, { fs = memoryFs(), chatOptions, ...options } = {}) {
  const chat = createChat({ fs, chunkSize: 4, ...chatOptions });
  const sync = createSync({ remote, chat, files: { fs }, ...options });
  const add = (content, fields, convId = 'c') =>
    chat.addMessage({ convId, message: { content, ...fields } });
  const history = (convId = 'c') => chat.loadHistory({ convId, limit: 10_000 });
  const texts = async (convId) => (await history(convId)).map(({ content }) => content);
  const find = async (text, convId) =>
    (await history(convId)).find(({ content }) => content === text);
  const edit = async (text, patch, convId = 'c') =>
    chat.updateMessage({ convId, id: (await find(text, convId)).id, patch });
  const remove = async (text, convId = 'c') =>
    chat.deleteMessage({ convId, id: (await find(text, convId)).id });
  return { fs, chat, sync, add, history, texts, find, edit, remove };
}

export function pair(options) {
  const remote = memoryFs();
  return { remote, a: device(remote, options), b: device(remote, options) };
}

/** Runs rounds until no device has anything to give or take. */
export async function settle(...devices) {
  for (let round = 0; round < 12; round++) {
    let moved = 0;
    for (const { sync } of devices) {
      const { pushed, pulled } = await sync.run();
      moved += pushed + pulled;
    }
    if (!moved) return;
  }
  throw new Error('The devices never stop exchanging records.');
}

/** The text of each file, or `null` for a folder, without the chat's and sync's own. */
export async function treeOf(fs) {
  const tree = {};
  for await (const { path, kind } of fs.walk('/'))
    if (!/^\/(chat|\.cubby-sync|\.file-versions-1)(\/|$)/.test(path))
      tree[path] = kind === 'file' ? await fs.readText(path) : null;
  return tree;
}

/** Settles, checks that the trees are equal, and gives that tree. */
export async function agreed(a, b) {
  await settle(a, b);
  expect(await treeOf(b.fs)).toEqual(await treeOf(a.fs));
  return treeOf(a.fs);
}

export async function copyAll(from, to) {
  for await (const { path, kind } of from.walk('/'))
    await (kind === 'file' ? to.writeFile(path, await from.readFile(path)) : to.mkdir(path));
  return to;
}

/** All that a remote holds, unpacked, as one text. */
export async function remoteText(remote) {
  const { gunzipSync } = await import('node:zlib');
  let text = '';
  for await (const { path, kind } of remote.walk('/')) {
    const bytes = kind === 'file' ? Buffer.from(await remote.readFile(path)) : Buffer.alloc(0);
    text += `${path}\n${bytes[0] === 0x1f && bytes[1] === 0x8b && bytes[2] === 8 ? gunzipSync(bytes) : bytes}\n`;
  }
  return text;
}

/** The `Fs`, with `before(method, ...args)` awaited ahead of each call. */
export function intercepted(fs, before) {
  const calls = [
    'readFile',
    'readText',
    'readJson',
    'readStream',
    'writeFile',
    'writeJson',
    'appendFile',
    'stat',
    'exists',
    'readdir',
    'mkdir',
    'rm',
    'rename',
    'batch',
  ];
  const wrap = (name) => [
    name,
    async (...args) => (await before(name, ...args), fs[name](...args)),
  ];
  return { ...fs, ...Object.fromEntries(calls.map(wrap)) };
}
