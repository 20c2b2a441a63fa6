/** Request headers on which a response may vary and still be the same for every user of a browser. */
const HARMLESS = /^(accept(-encoding)?|origin|range|user-agent|(access-control|sec)-.*|)$/;

/**
 * Whether a response may be meant for one user, or must not be stored. The cache outlives a login,
 * so it goes by the rules for shared caches in RFC 9111.
 */
export function isPrivate(request: Request, { headers, type }: Response): boolean {
  const listIn = (name: string) => (headers.get(name) ?? '').toLowerCase().split(/\s*,\s*/);
  const control = listIn('cache-control').map((directive) => directive.split('=')[0]);
  if (control.includes('no-store') || control.includes('private')) return true;
  if (!listIn('vary').every((name) => HARMLESS.test(name))) return true;
  // Another origin's `Vary` is hidden from scripts, so cookies that went there count as a login.
  const hasLogin =
    request.headers.has('authorization') || (type === 'cors' && request.credentials === 'include');
  return hasLogin && !control.includes('public');
}
