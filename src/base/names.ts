/** Turns any string into a file's name that suits a case-blind disk. Stored names rest on it. */
export const escapeName = (text: string): string =>
  text.replace(/[^a-z0-9-]/g, (char) => `_${char.charCodeAt(0).toString(16)}_`);

export const unescapeName = (name: string): string =>
  name.replace(/_([0-9a-f]+)_/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
