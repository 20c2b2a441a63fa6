/** Random lower-case hex. Plain-http pages have `getRandomValues`, but no `randomUUID`. */
export function randomId(sizeBytes = 8): string {
  return Array.from(crypto.getRandomValues(new Uint8Array(sizeBytes)), (byte) =>
    byte.toString(16).padStart(2, '0'),
  ).join('');
}

let prefix: string | undefined;
let count = 0;

/** An id that no tab has made before, cheaper than `randomId`. */
export const uniqueId = (): string => (prefix ??= randomId()) + (count++).toString(36);
