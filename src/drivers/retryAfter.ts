/** How long a server's `Retry-After` asks a client to wait. 0 if it is absent, or hidden by CORS. */
export function retryAfterMs(headers: Headers): number {
  const value = headers.get('retry-after')?.trim() ?? '';
  if (/^\d+$/.test(value)) return Number(value) * 1000;
  // A date is on the server's clock, which may differ from ours.
  const now = Date.parse(headers.get('date') ?? '') || Date.now();
  return Math.max(Date.parse(value) - now || 0, 0);
}
