/** The worker's code. It is text, so that no bundler has a file to find or helpers to inject. */
export const WORKER_SOURCE = `
const files = new Map();
async function find(names) {
  let directory = await navigator.storage.getDirectory();
  for (const name of names.slice(0, -1)) directory = await directory.getDirectoryHandle(name);
  return directory.getFileHandle(names[names.length - 1]);
}
const steps = {
  async open(file, { target, keptBytes, sizeBytes }) {
    const handle = Array.isArray(target) ? await find(target) : target;
    if (!handle.createSyncAccessHandle) throw new DOMException('', 'NotSupportedError');
    const access = await handle.createSyncAccessHandle();
    const oldSize = await access.getSize();
    files.set(file, { access, oldSize, at: keptBytes });
    // Taking the space first means that a full disk overwrites nothing.
    if (sizeBytes > oldSize) await access.truncate(sizeBytes);
  },
  write(file, { bytes }) {
    const open = files.get(file);
    const count = open.access.write(bytes, { at: open.at });
    if (count !== bytes.length) throw new DOMException('Short write', 'QuotaExceededError');
    open.at += count;
  },
  async close(file, { isAborted }) {
    if (!files.has(file)) return;
    const { access, oldSize, at } = files.get(file);
    files.delete(file);
    try {
      const size = isAborted ? oldSize : at;
      if (size !== (await access.getSize())) await access.truncate(size);
    } finally {
      await access.close();
    }
  },
  async writeAll(file, data) {
    await steps.open(file, data);
    steps.write(file, data);
    await steps.close(file, data);
  },
};
onmessage = async ({ data }) => {
  try {
    await steps[data.step](data.file, data);
    postMessage({ id: data.id });
  } catch ({ name, message }) {
    postMessage({ id: data.id, error: { name, message } });
  }
};
`;
