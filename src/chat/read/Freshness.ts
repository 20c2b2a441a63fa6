import { changeCount } from '../../fs/changes.js';
import type { Fs } from '../../fs/types.js';
import type { Chunk } from '../format/chunks.js';
import { isCurrent, type Conversation } from '../format/conversation.js';
import { versionOf } from '../format/files.js';
import { listLogOf } from '../format/names.js';

/** How soon an edit is noticed that another tab made to the files without going through a chat. */
const MAX_PROOF_AGE_MS = 1000;

/** How many turns of the microtask queue a lookup is trusted for. A page takes about twenty. */
const TRUSTED_TURNS = 64;

interface Proof {
  /** Above 0 only within the task in which the log was last looked up. */
  trustedTurns: number;
  changeCount: number;
  madeAt: number;
  logVersion: string;
  /** The full chunks that were found current since. */
  chunks: WeakSet<Chunk>;
}

/**
 * Until a task ends, a page can hear nothing of another tab, so one lookup serves every call that
 * follows from it without a pause, as in a loop over pages. The countdown runs in microtasks, and so
 * always ends before the task does.
 */
function trustInThisTask(proof: Proof): void {
  const isCounting = proof.trustedTurns > 0;
  proof.trustedTurns = TRUSTED_TURNS;
  const count = () => void (--proof.trustedTurns && Promise.resolve().then(count));
  if (!isCounting) count();
}

/**
 * Says whether what is remembered is still what is stored. Where batches are atomic, every change
 * to a chat also changes its list's log, so one lookup of that can stand for several.
 */
export class Freshness {
  private readonly fs: Fs;
  private readonly proofs = new WeakMap<Conversation, Proof>();

  constructor(fs: Fs) {
    this.fs = fs;
  }

  async isCurrent(conversation: Conversation): Promise<boolean> {
    if (!this.fs.capabilities.atomicBatch) return isCurrent(this.fs, conversation);
    const lookUpLog = () => versionOf(this.fs, listLogOf(conversation.folder));
    const proof = this.proofOf(conversation);
    if (proof && (proof.trustedTurns || proof.logVersion === (await lookUpLog()))) {
      trustInThisTask(proof);
      return true;
    }
    this.proofs.delete(conversation);
    const start = { changeCount: changeCount(), madeAt: performance.now() };
    const [logVersion, holds] = await Promise.all([lookUpLog(), isCurrent(this.fs, conversation)]);
    if (holds && logVersion)
      this.proofs.set(conversation, {
        ...start,
        logVersion,
        trustedTurns: 0,
        chunks: new WeakSet(),
      });
    return holds;
  }

  /** The chunks that are current if the conversation is. Add to it those that are found to be. */
  chunksOf(conversation: Conversation): WeakSet<Chunk> | undefined {
    return this.proofOf(conversation)?.chunks;
  }

  private proofOf(conversation: Conversation): Proof | undefined {
    const proof = this.proofs.get(conversation);
    const holds =
      proof?.changeCount === changeCount() && performance.now() - proof.madeAt < MAX_PROOF_AGE_MS;
    return holds ? proof : undefined;
  }
}
