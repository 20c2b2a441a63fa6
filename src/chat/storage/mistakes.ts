// Names that people bring from other libraries. Using one is no error, but does not do what they meant.

const warned = /* @__PURE__ */ new Set<string>();

/** Warns, once for each, about the fields of `given` that `rightNames` has another name for. */
export function warnOfNames(where: string, given: object, rightNames: Record<string, string>) {
  for (const [wrong, right] of Object.entries(rightNames)) {
    if (!(wrong in given) || right in given || warned.has(where + wrong)) continue;
    warned.add(where + wrong);
    console.warn(`cubbyfs: ${where} has no use for \`${wrong}\`. Did you mean \`${right}\`?`);
  }
}
