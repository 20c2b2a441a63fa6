// What the engine asks of the chat and of the files, and what it gives them for a round.
import type { FsError } from '../../base/errors.js';
import type { Pace } from '../../base/pacer.js';
import type { SyncConflict, SyncResult } from '../types.js';
import type { Blobs } from './Blobs.js';
import type { LocalState } from './LocalState.js';
import type { Remote, Segment, Series } from './Remote.js';

export interface Round {
  remote: Remote;
  blobs: Blobs;
  pace: Pace;
  result: SyncResult;
  /** Failures of one conversation, file or pack. The round does the rest, and then reports the first. */
  problems: FsError[];
  /** The user has chosen not to wait any longer for what has not reached the remote. */
  stopsWaiting?: boolean | undefined;
  /** The device is full, so local changes are noted and nothing that has arrived is applied. */
  isUploadOnly?: boolean | undefined;
  /** Reports steps that were done, and steps that were found to be needed. */
  advance(done: number, added?: number): void;
}

export interface Survey {
  /** The docs that may have changed on this device, the latest first. */
  docs: string[];
  /** How many conversations or files that is. */
  pending: number;
  /** Says what is missing, if that is too much to be taken for a deletion. */
  loss?: string | undefined;
  /** Something is gone that no user is known to have deleted. */
  mustRestore?: boolean | undefined;
}

export interface Source {
  series: Series;
  local: LocalState;
  /** Looks for local changes. Unless it `isThorough`, it may trust the chat's list. */
  survey(isThorough: boolean): Promise<Survey>;
  /** Has what the last survey missed fetched again, instead of deleted everywhere. */
  restoreMissing(): Promise<void>;
  /** Notes a doc's local changes, merges `incoming`, and brings local storage in line with the result. */
  visit(doc: string, incoming: Segment[], round: Round): Promise<void>;
  /** Uploads the blobs of a doc's unsent items, and hands on their records. Gives whether that was all. */
  collect(doc: string, round: Round, take: (segment: Segment) => Promise<void>): Promise<boolean>;
  /** Uploads the doc's blobs that the remote has lost. */
  replenish(doc: string, round: Round): Promise<void>;
  /** Whether the doc is a deleted conversation, whose details must not be kept. */
  isErased(doc: string): boolean;
  conflicts(): Promise<SyncConflict[]>;
  /** Gives `false` if there is no such conflict. */
  resolve(id: string, choice: 'restore' | 'discard', round: Round): Promise<boolean>;
  watch(listener: () => void): () => void;
}
