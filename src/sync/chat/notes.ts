// What sync notes of a conversation besides its items, and the checkpoint that it keeps in the chat.
import type { Replica, Revision } from '../../chat/storage/replica/index.js';
import { hasCode } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import type { Operation } from '../../fs/types.js';
import type { Ledger } from '../engine/Ledger.js';
import type { LocalState } from '../engine/LocalState.js';
import type { About } from '../engine/Remote.js';
import type { Round } from '../engine/source.js';
import type { DeletionCheck } from './DeletionCheck.js';

/** The stored name for the `createdAt` of the local conversation that the ledger's ids belong to. */
export const CREATED_AT = 'birth';
/** The stored name for the count in the conversation's checkpoint. */
export const CHECKPOINT_COUNT = 'markCount';

/** The fields' names are stored, in the ledger's head. */
export interface Notes extends Revision {
  /** Absent if there is no local conversation. */
  [CREATED_AT]: number | undefined;
  [CHECKPOINT_COUNT]: number;
  /** The same in the checkpoint and here for as long as the ledger's ids are those of the conversation. */
  pairing: string | undefined;
  /** The space's generation when the file in `synced/` was written. */
  generation: number;
  lastId: number;
  /** Unfinished replies, and messages under them, which have no item yet. */
  openIds: number[];
  /** Messages that lack some of their attachments, as after a repair. */
  incompleteIds: number[] | undefined;
  /** Lines that are about to be added: the id, the uid, and the key's digest or the fingerprint. */
  intent: [id: number, uid: string, print: string][] | undefined;
  /** Sync itself is about to erase the conversation. */
  isErasing: boolean | undefined;
  /** The conversation is deleted, and nothing lives on in it. */
  isErased: boolean | undefined;
  /** The latest that is known, from here or from the remote. */
  about: About;
  /** `about` has arrived, and the conversation has not taken its place in the list yet. */
  isMoved: boolean | undefined;
}

/** One conversation, while it is being synced. */
export interface Visit {
  replica: Replica;
  convId: string;
  local: LocalState<Notes>;
  ledger: Ledger<Notes>;
  round: Round;
  deletionCheck: DeletionCheck<Notes>;
  /** The file in `synced/` has been seen or written in this visit. */
  hasSyncedFile?: boolean;
}

/** Whether the ledger belongs to a conversation that is stored on this device. */
export const isPaired = (notes: Partial<Notes>): boolean => notes[CREATED_AT] !== undefined;

/** It is in the conversation's folder, so a backup takes it along, and a restore brings back an older one. */
interface Checkpoint {
  [CREATED_AT]: number;
  count: number;
  lastId: number;
  pairing?: string;
}

export const readCheckpoint = ({ replica, convId }: Visit): Promise<Checkpoint | undefined> =>
  replica.fs.readJson<Checkpoint>(replica.syncPaths(convId).inside).catch((error: unknown) => {
    if (hasCode(error, 'NOT_FOUND', 'CORRUPT')) return undefined;
    throw error;
  });

/** The operations that store the ledger. The checkpoint is written first, since one that is older than the ledger is taken for a restore. */
export function saving(visit: Visit): Operation[] {
  const { replica, convId, local, ledger } = visit;
  const notes = ledger.head.local;
  const { [CREATED_AT]: createdAt, lastId = 0 } = notes;
  if (createdAt === undefined || (!ledger.isTouched && visit.hasSyncedFile))
    return local.operations(ledger);
  const count = (notes[CHECKPOINT_COUNT] = (notes[CHECKPOINT_COUNT] ?? 0) + 1);
  const first = visit.hasSyncedFile ? [] : visit.deletionCheck.writes(replica, convId, notes);
  visit.hasSyncedFile = true;
  const pairing = (notes.pairing ??= randomId(6));
  const data = JSON.stringify({
    [CREATED_AT]: createdAt,
    count,
    lastId,
    pairing,
  } satisfies Checkpoint);
  return [
    ...first,
    { op: 'write', path: replica.syncPaths(convId).inside, data },
    ...local.operations(ledger),
  ];
}

export const save = (visit: Visit): Promise<void> => visit.local.store(saving(visit));
