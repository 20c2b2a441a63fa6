import { invalidArgument, isRecord } from '../../base/arguments.js';
import { buildFs } from '../../fs/buildFs.js';
import { isBytes, resolveRange, streamOf, toBlobParts } from '../../fs/bytes.js';
import { notify } from '../../fs/changes.js';
import type { Bytes } from '../../fs/driver.js';
import { FsError, ifFound, newerFormat, throwIfAborted } from '../../base/errors.js';
import { uniqueId } from '../../base/ids.js';
import type { ByteRange, Change, Entry, Fs } from '../../fs/types.js';
import type { Step } from '../../fs/volume.js';
import {
  openChannel,
  SPAN_BYTES,
  type FsDescription,
  type Method,
  type Packet,
} from './protocol.js';

const PING_MS = 2000;
const MAX_MISSED_PINGS = 5;

function createLink(name: string) {
  const calls = new Map<string, { resolve(value: unknown): void; reject(error: FsError): void }>();
  const watchers = new Map<string, (change: Change) => void>();
  let channel: ReturnType<typeof openChannel> | undefined;
  let pinging: ReturnType<typeof setInterval> | undefined;
  let missedPings = 0;
  let isStopped = false;
  const gone = () =>
    new FsError('NO_ACCESS', {
      message: 'The thread that shared this Fs has stopped, or does not answer.',
    });

  function failAll() {
    for (const pending of calls.values()) pending.reject(gone());
  }

  function onPacket(packet: Packet) {
    if (packet === 'pong') missedPings = 0;
    if (packet === 'stopped') {
      isStopped = true;
      failAll();
    }
    if (typeof packet === 'string' || 'call' in packet) return;
    if ('watcher' in packet) return watchers.get(packet.watcher)?.(packet.change);
    const { answer, value, error } = packet;
    if (error)
      calls
        .get(answer)
        ?.reject(Object.assign(new FsError(error.code, error), { message: error.message }));
    else calls.get(answer)?.resolve(value);
  }

  async function call<T>(method: Method, ...args: unknown[]): Promise<T> {
    if (isStopped) throw gone();
    const { send } = (channel ??= openChannel(name, onPacket));
    const id = uniqueId();
    pinging ??= setInterval(
      () => (++missedPings > MAX_MISSED_PINGS ? failAll() : send('ping')),
      PING_MS,
    );
    try {
      return await new Promise<T>((resolve, reject) => {
        calls.set(id, { resolve, reject });
        send({ call: id, method, args });
      });
    } finally {
      calls.delete(id);
      if (!calls.size) {
        clearInterval(pinging);
        [pinging, missedPings] = [undefined, 0];
      }
    }
  }

  function close() {
    if (calls.size) return;
    channel?.close();
    channel = undefined;
  }

  return { call, watchers, close };
}

/** The `Fs` that `shareFs` described. For handles, give the result to `toDirectoryHandle`. */
export function connectFs(description: FsDescription): Fs {
  if (!isRecord(description) || typeof description.channel !== 'string') {
    throw invalidArgument('description', 'one from shareFs', description);
  }
  if (description.format !== 1) throw newerFormat();
  const { call, watchers, close } = createLink(description.channel);
  const readSpan = (path: string, range: ByteRange) =>
    call<{ entry: Entry; bytes: Bytes }>('readSpan', path, range);

  async function apply(steps: Step[]): Promise<(Entry | undefined)[]> {
    const operations = [];
    for (const step of steps) {
      if (step.op === 'rm') operations.push(step);
      else {
        // A stream cannot be posted to a channel, but a Blob can.
        const data = isBytes(step.data) ? step.data : new Blob(await toBlobParts(step.data));
        throwIfAborted(step.signal, step.path);
        operations.push({ ...step, data, signal: undefined, onProgress: undefined });
      }
    }
    const [only] = operations;
    // A wrapper such as `versionedFs` treats a batch differently from a single write, so each is
    // forwarded as what it was.
    if (operations.length > 1 || only?.op !== 'write') return call('batch', operations);
    return [await call('writeFile', only.path, only.data, only)];
  }

  return buildFs({
    capabilities: description.capabilities,
    stat: (path) => ifFound(call('stat', path)),
    list: (path) => call('readdir', path),
    async read(path, range) {
      const { entry, bytes } = await readSpan(path, range);
      const [start, end] = resolveRange(range, entry.size);
      async function* spans() {
        yield bytes;
        for (let from = start + SPAN_BYTES; from < end; from += SPAN_BYTES) {
          const next = await ifFound(readSpan(path, { start: from, end }));
          if (next?.entry.version !== entry.version) throw new FsError('CONFLICT', { path });
          yield next.bytes;
        }
      }
      return { entry, body: end - start > SPAN_BYTES ? streamOf(spans()) : bytes };
    },
    apply,
    mkdir: (path) => call('mkdir', path),
    rename: (from, to, overwrite) => call('rename', from, to, { overwrite }),
    watch(path, listener) {
      const id = uniqueId();
      // If the other thread is gone there is nothing to hear, and the next call reports it.
      const tell = (method: Method) => void call(method, id, path).catch(() => {});
      watchers.set(id, (change) => notify(listener, change));
      tell('watch');
      return () => {
        watchers.delete(id);
        tell('unwatch');
      };
    },
    close: async () => close(),
  });
}
