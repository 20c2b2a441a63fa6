import type { Bytes } from '../../fs/driver.js';

/** Gives a document's text in pieces, such as pages, so that the caller can stop when it has enough. */
export type DocumentReader = (bytes: Bytes) => AsyncIterable<string>;

/** A file of a message: one of its `$attachments`, or a part that holds its own bytes. */
export interface GivenFile {
  name: string;
  type: string;
  size: number;
  /** Only an attachment has one. */
  path?: string;
  /** Gives `undefined` if the file is missing. */
  read(): Promise<Bytes | undefined>;
}
