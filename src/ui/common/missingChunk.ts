/** How Chromium, Firefox, Safari and webpack report a chunk that they could not fetch. */
export const isMissingChunk = (message: string | null): boolean =>
  /dynamically imported module|Importing a module script|Loading chunk/i.test(message ?? '');
