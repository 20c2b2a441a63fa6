/** One function for each edit in this page that is waiting for its autosave, which saves that edit now. */
export const unsavedEdits = /* @__PURE__ */ new Set<() => Promise<unknown>>();

/** Call it before anything that would keep those edits from being saved, such as locking a vault. */
export const saveUnsavedEdits = (): Promise<unknown> =>
  Promise.allSettled([...unsavedEdits].map((save) => save()));
