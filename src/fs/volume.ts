import type { Bytes, ByteStream } from './driver.js';
import type {
  ByteRange,
  Capabilities,
  Change,
  Entry,
  RemoveOptions,
  WriteOptions,
} from './types.js';

/**
 * Marks a removal as the second half of a rename, so that its event gets `movedTo`. A vault needs
 * this, because it renames a file by writing a new one and removing the old.
 */
export const MOVED_TO = /* @__PURE__ */ Symbol();

/** A checked operation. Small data is in memory and ours to keep; large data is a stream. */
export type Step<Body = ByteStream> =
  | ({ op: 'write' | 'append'; path: string; data: Bytes | Body } & Omit<
      WriteOptions,
      'onProgress'
    >)
  | ({ op: 'rm'; path: string; [MOVED_TO]?: string | undefined } & RemoveOptions);

/**
 * The core of an `Fs`: its rules, without the argument checks and conveniences that `buildFs`
 * adds. A driver becomes a volume in `createFs`; a wrapper is a volume over another `Fs`. Paths are
 * normalized.
 */
export interface Volume {
  capabilities: Readonly<Capabilities>;
  stat(path: string): Promise<Entry | undefined>;
  list(path: string): Promise<Entry[]>;
  read(
    path: string,
    range: ByteRange,
  ): Promise<{ entry: Entry; body: Bytes | Blob | ByteStream; file?: Blob }>;
  apply(steps: Step[]): Promise<(Entry | undefined)[]>;
  mkdir(path: string): Promise<void>;
  rename(from: string, to: string, overwrite: boolean): Promise<void>;
  watch(path: string, listener: (change: Change) => void): () => void;
  close(): Promise<void>;
}
