export interface SearchFilesOptions {
  /** Plain text. Case and accents do not count. A blank one finds nothing. */
  query: string;
  /** By default every word must occur, in any order, and "quotes" keep a phrase. */
  match?: 'words' | 'phrase' | undefined;
  /** The directory to search, or a single file. Default `/`. */
  path?: string | undefined;
  /** Searches only the files that match, such as `*.md`. A glob with a slash starts at the root. */
  glob?: string | readonly string[] | undefined;
  /** Default 20. */
  limit?: number | undefined;
  /** A hit's `cursor`, to get the hits that follow it. */
  after?: string | undefined;
  signal?: AbortSignal | undefined;
}

export interface FileHit {
  path: string;
  /** The text around the first match. */
  snippet: string;
  /** Offsets in `snippet`, as `slice` takes them. */
  matches: { start: number; end: number }[];
  /** The line of the first match, counted from 1. */
  line: number;
  /** Pass it as `after` to get the next page. */
  cursor: string;
}
