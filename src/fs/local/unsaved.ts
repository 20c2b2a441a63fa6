/**
 * One function for each edit that is waiting for its autosave, which saves that edit now. A vault
 * calls them before it locks, because afterwards it could not be stored until the next unlock.
 */
export const unsavedEdits = /* @__PURE__ */ new Set<() => Promise<unknown>>();
