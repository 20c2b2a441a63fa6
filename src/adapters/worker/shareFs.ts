import { checkFs } from '../../base/arguments.js';
import { resolveRange } from '../../fs/bytes.js';
import { FsError, toFsError } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import { retryConflicts } from '../../base/locks.js';
import type { ByteRange, Fs } from '../../fs/types.js';
import {
  openChannel,
  SPAN_BYTES,
  type FsDescription,
  type Method,
  type Packet,
} from './protocol.js';

/** An `Fs` that this thread serves to other threads, as `shareFs` returns it. */
export interface SharedFs {
  /** Post it to a worker or a frame of the same origin, and give it to `connectFs` there. */
  description: FsDescription;
  /** Ends the sharing. Calls through the description are then `NO_ACCESS`. */
  stop: () => void;
}

/** Lets other threads use any `Fs`, a vault or a `memoryFs` too. The work is done in this thread. */
export function shareFs(fs: Fs): SharedFs {
  checkFs('fs', fs);
  const description: FsDescription = {
    format: 1,
    channel: randomId(16),
    capabilities: { ...fs.capabilities },
  };
  const watchers = new Map<string, () => void>();
  let isStopped = false;

  const own = {
    /** An entry, and the start of a range of that same version. */
    readSpan: (path: string, range: ByteRange) =>
      retryConflicts(async () => {
        const entry = await fs.stat(path);
        const [start, end] = resolveRange(range, entry.size);
        const bytes = await fs.readFile(path, { start, end: Math.min(end, start + SPAN_BYTES) });
        if ((await fs.stat(path)).version !== entry.version)
          throw new FsError('CONFLICT', { path });
        return { entry, bytes };
      }),
    watch: (watcher: string, path: string) =>
      void watchers.set(
        watcher,
        fs.watch(path, (change) => send({ watcher, change })),
      ),
    unwatch(watcher: string) {
      watchers.get(watcher)?.();
      watchers.delete(watcher);
    },
  };
  const methods = { ...fs, ...own } as unknown as Record<Method, (...args: unknown[]) => unknown>;

  async function answer({ call, method, args }: Extract<Packet, { call: string }>) {
    try {
      send({ answer: call, value: await methods[method](...args) });
    } catch (thrown) {
      const { code, path, message } = toFsError(thrown);
      send({ answer: call, error: { code, path, message } });
    }
  }

  const channel = openChannel(description.channel, (packet) => {
    if (packet === 'ping') send('pong');
    else if (typeof packet === 'object' && 'call' in packet) void answer(packet);
  });
  const send = (packet: Packet) => void (isStopped || channel.send(packet));

  function stop() {
    send('stopped');
    isStopped = true;
    for (const watcher of watchers.keys()) own.unwatch(watcher);
    channel.close();
  }

  return { description, stop };
}
