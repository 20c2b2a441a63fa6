import { MODEL_NOTES } from '../../models/message/modelNotes.js';
import { losersOf } from '../engine/items.js';
import type { Ledger } from '../engine/Ledger.js';
import { ABSENT } from '../engine/versions.js';

/** These mean something only together. */
const SUMMARY = ['$summary', '$covers'];

/**
 * Where two devices have left different notes of a model on one message, removes both. They can be
 * made again, and a summary that had only lost would keep the text of messages that are deleted later.
 */
export function dropRivalNotes(ledger: Ledger): void {
  for (const item of [...ledger.contested]) {
    const rivals = MODEL_NOTES.filter((field) => item.uid && losersOf(item, field).length);
    const fields = rivals.flatMap((field) => (SUMMARY.includes(field) ? SUMMARY : field));
    for (const field of new Set(fields)) {
      const clock = ledger.clockAfterEdit(item.fields.get(field) ?? []);
      ledger.put(item, field, { hash: ABSENT, clock });
    }
  }
}
