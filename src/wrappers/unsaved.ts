/**
 * A way to save each edit that is waiting for its autosave. A vault runs these before it locks,
 * because afterwards the text could be neither stored nor kept.
 */
export const unsavedEdits = /* @__PURE__ */ new Set<() => Promise<unknown>>();
