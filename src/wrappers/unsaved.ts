/**
 * One function for each edit that is waiting for its autosave, which saves that edit now. A vault
 * calls them before it locks, because afterwards the text could be neither stored nor kept.
 */
export const unsavedEdits = /* @__PURE__ */ new Set<() => Promise<unknown>>();
