'use client';
// useFileSystemAccess from cubbyfs (MIT licence), as one file to paste and own. Needs: react.
import { useEffect, useState, useSyncExternalStore } from 'react';

const CODES = {
  NotAllowedError: 'PERMISSION_DENIED',
  SecurityError: 'PERMISSION_DENIED',
  NotFoundError: 'NOT_FOUND',
  QuotaExceededError: 'QUOTA_EXCEEDED',
};
const NOT_TEXT = { errorCode: 'UNSUPPORTED', message: 'It is not UTF-8 text.' };

function hasPickers() {
  try {
    // Chromium has the pickers in a cross-origin frame, but they throw. So does this.
    return !!showOpenFilePicker && top.origin === origin;
  } catch {
    return false;
  }
}

// Only a picker's AbortError is a cancel: a full disk has the same name.
function ignoreCancel(error) {
  if (error.name !== 'AbortError') throw error;
}

function chooseWithInput(options) {
  return new Promise((resolve) => {
    const input = document.createElement('input');
    input.type = 'file';
    input.hidden = true;
    input.accept = options.types?.map((type) => Object.entries(type.accept)).join() ?? '';
    input.onchange = input.oncancel = () => {
      input.remove();
      resolve(input.files[0]);
    };
    // Safari on iOS fires no events on an input that is not in the document.
    document.body.append(input);
    input.click();
  });
}

function download(file) {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(file);
  link.download = file.name;
  link.click();
  // Safari reads the URL only once the user has allowed the download.
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

async function read(file, handle) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  let text = null;
  try {
    if (!bytes.includes(0)) {
      text = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes);
    }
  } catch {
    // It is in another encoding, and would be saved back damaged.
  }
  return { name: file.name, handle, bytes, text };
}

/** Replaces `target`, unless it no longer holds its `bytes`. With no handle, this downloads. */
async function write(target, source, force) {
  const { name, handle, bytes, text } = target;
  if (text === null && !force) throw NOT_TEXT;
  // This comes first, since the browser asks for permission only soon after a click.
  const writable = await handle?.createWritable();
  // Until the write has ended, the data is only in memory.
  const ask = (event) => event.preventDefault();
  addEventListener('beforeunload', ask);
  try {
    let data = await (typeof source === 'function' ? source() : source);
    if (typeof data === 'string') {
      // A <textarea> drops CRs, and `content` has no byte-order mark. Both are put back.
      if (text?.includes('\r\n')) data = data.replace(/\r?\n/g, '\r\n');
      if (text?.[0] === '\uFEFF') data = '\uFEFF' + data;
    } else if (!(data instanceof Blob || 'byteLength' in data)) {
      throw { errorCode: 'INVALID_ARGUMENT', message: 'It is not text, bytes or a Blob.' };
    }
    const file = new File([data], name);
    await (writable ? writable.write(file) : download(file));
    if (handle && bytes && !force) {
      const now = new Uint8Array(await (await handle.getFile()).arrayBuffer());
      if (now.length !== bytes.length || now.some((byte, at) => byte !== bytes[at])) {
        throw { errorCode: 'CONFLICT', message: 'It changed on disk.' };
      }
    }
    const saved = await read(file, handle);
    // The file keeps its old content until here.
    await writable?.close();
    return saved;
  } catch (error) {
    await writable?.abort();
    throw error;
  } finally {
    removeEventListener('beforeunload', ask);
  }
}

function createActions(setState) {
  let options = {};
  let file;
  let saving;

  /** A failure becomes state. A cancel, where `action` gives nothing, changes nothing. */
  async function attempt(action) {
    try {
      const done = await action();
      if (done) setState([file]);
      return !!done;
    } catch (error) {
      setState([file, error]);
      return false;
    }
  }

  const open = () =>
    attempt(async () => {
      if (!hasPickers()) {
        const chosen = await chooseWithInput(options);
        return chosen && (file = await read(chosen));
      }
      const handle = (await showOpenFilePicker(options).catch(ignoreCancel))?.[0];
      return handle && (file = await read(await handle.getFile(), handle));
    });

  // Saves take turns, and each goes to the file that was open when it was called.
  const save = (data, { force } = {}) =>
    (saving = attempt(async () => {
      const target = file;
      if (!target) throw { errorCode: 'NO_ACCESS', message: 'No file is open.' };
      await saving;
      return Object.assign(target, await write(target, data, force));
    }));

  const saveAs = (name, data) =>
    attempt(async () => {
      if (!hasPickers()) return (file = await write({ name }, data));
      const picking = showSaveFilePicker({ ...options, suggestedName: name });
      const handle = await picking.catch(ignoreCancel);
      return handle && (file = await write({ name: handle.name, handle }, data));
    });

  return [{ open, save, saveAs }, (next) => (options = next)];
}

/**
 * Opens and saves one UTF-8 file of the user's. Call the actions from a click. None rejects: each
 * gives `true`, or `false` and sets `error`. A cancel gives `false` and changes nothing.
 *
 * - `open()` picks a file. `types`, `startIn` and `id` are passed to the pickers.
 * - `save(data, { force })` writes it in place. If another program changed it, that is `CONFLICT`.
 * - `saveAs(name, data)` asks where to save, and makes that the current file.
 *
 * Where `isSupported` is `false`, opening uses a file input, and saving is a download.
 */
export function useFileSystemAccess(options = {}) {
  const [[file, failure], setState] = useState([]);
  const [[actions, setOptions]] = useState(() => createActions(setState));
  useEffect(() => {
    setOptions(options);
  });
  // A server has no pickers, and the first render after it must agree.
  const isSupported = useSyncExternalStore(
    () => () => {},
    hasPickers,
    () => false,
  );
  const problem = failure ?? (file?.text === null ? NOT_TEXT : null);
  return {
    ...actions,
    isSupported,
    fileName: file?.name ?? null,
    content: file?.text?.replace(/^\uFEFF/, '') ?? null,
    handle: file?.handle ?? null,
    status: file ? 'ready' : failure ? 'error' : 'idle',
    error: problem && problem.message,
    errorCode: problem && (problem.errorCode ?? CODES[problem.name] ?? 'UNKNOWN'),
  };
}

export default useFileSystemAccess;
