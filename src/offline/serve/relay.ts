// How a service worker gets a file from the page that has it open, and perhaps holds its key.
// The URL is <scope>_cubbyfs/1/<client id>/<token>/<name>; without the last three, it asks who we are.
import type { Bytes } from '../../fs/driver.js';

/** The number is the version of these messages, since a page may be older than its worker. */
export const RELAY_PREFIX = '_cubbyfs/1/';
export const CLIENT_HEADER = 'x-cubbyfs-client';

export type HeaderList = [string, string][];

/** Sent to the page, with a port for all that follows. */
export interface RelayRequest {
  cubbyfsToken: string;
  method: string;
  headers: HeaderList;
}

export interface RelayHead {
  status: number;
  headers: HeaderList;
  hasBody: boolean;
}

/** The worker asks for each chunk, so that no more is read than the browser takes. */
export type RelayCommand = 'pull' | 'cancel';
/** With neither field, the body has ended. */
export interface RelayChunk {
  bytes?: Bytes | undefined;
  error?: string;
}

export function listHeaders(headers: Headers): HeaderList {
  const list: HeaderList = [];
  headers.forEach((value, name) => list.push([name, value]));
  return list;
}
