// Decides which messages share a row.
import type { StoredMessage } from '../../chat/index.js';

export interface Turn {
  message: StoredMessage;
  /** Messages without text that lead up to it, such as the thoughts of an imported reply. */
  leads?: readonly StoredMessage[] | undefined;
}

/** A row renders again when its `leads` is another array, so an equal one is used again. */
const knownLeads = /* @__PURE__ */ new WeakMap<StoredMessage, readonly StoredMessage[]>();

/** `standsAlone` names messages that must start a row, since a row has only one stepper. */
export function turnsOf(
  messages: readonly StoredMessage[],
  standsAlone: (id: number) => boolean,
): Turn[] {
  const turns: Turn[] = [];
  let leads: StoredMessage[] = [];
  for (const [index, message] of messages.entries()) {
    const next = messages[index + 1];
    const { role, content, status } = message;
    if (
      role === 'assistant' &&
      !content &&
      !status &&
      next?.role === role &&
      !standsAlone(next.id)
    ) {
      leads.push(message);
    } else if (leads[0]) {
      const known = knownLeads.get(leads[0]);
      const isSame =
        known?.length === leads.length && known.every((each, at) => each === leads[at]);
      if (!isSame) knownLeads.set(leads[0], leads);
      turns.push({ message, leads: isSame ? known : leads });
      leads = [];
    } else turns.push({ message });
  }
  return turns;
}
