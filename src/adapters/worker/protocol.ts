import type { FsErrorCode } from '../../base/errors.js';
import type { Capabilities, Change } from '../../fs/types.js';

/** Plain data, so that `postMessage` can carry it. It gives access to whoever holds it. */
export interface FsDescription {
  format: 1;
  channel: string;
  capabilities: Capabilities;
}

export type Method =
  | 'stat'
  | 'readdir'
  | 'readSpan'
  | 'writeFile'
  | 'batch'
  | 'mkdir'
  | 'rename'
  | 'watch'
  | 'unwatch';

/** Every client of one description shares its channel, so ids are unique among all threads. */
export type Packet =
  | { call: string; method: Method; args: unknown[] }
  | {
      answer: string;
      value?: unknown;
      error?: { code: FsErrorCode; path: string | undefined; message: string };
    }
  | { watcher: string; change: Change }
  | 'ping'
  | 'pong'
  | 'stopped';

export const SPAN_BYTES = 4 << 20;

export function openChannel(name: string, onPacket: (packet: Packet) => void) {
  const channel = new BroadcastChannel(`cubbyfs:shared:${name}`);
  channel.onmessage = (event: MessageEvent<Packet>) => onPacket(event.data);
  // In Node, an open channel would keep the process alive.
  (channel as { unref?: () => void }).unref?.();
  return { send: (packet: Packet) => channel.postMessage(packet), close: () => channel.close() };
}
