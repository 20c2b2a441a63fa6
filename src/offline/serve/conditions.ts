// Conditional requests, as RFC 9110 section 13 orders them.

export interface Validators {
  etag: string;
  lastModified: string;
}

const isWeak = (tag: string) => tag.startsWith('W/');
const opaque = (tag: string) => tag.replace(/^W\//, '');

function isListed(list: string, etag: string, comparison: 'strong' | 'weak'): boolean {
  if (list === '*') return true;
  // A tag may hold a comma, so the list is not split on them.
  const tags: string[] = list.match(/(W\/)?"[^"]*"/g) ?? [];
  return comparison === 'weak'
    ? tags.map(opaque).includes(opaque(etag))
    : !isWeak(etag) && tags.includes(etag);
}

/** `NaN` unless it looks like an HTTP date: `Date.parse` alone finds a date in "1". */
function parseDate(text: string | null): number {
  if (!text || !/^[A-Z][a-z]+,? .*\d\d:\d\d:\d\d (GMT|\d{4})$/.test(text)) return NaN;
  return Date.parse(text.endsWith('GMT') ? text : `${text} GMT`);
}

/** The status that ends a GET or HEAD early, if a precondition calls for one. */
export function preconditionStatus(headers: Headers, { etag, lastModified }: Validators) {
  const modifiedAt = parseDate(lastModified);
  const [match, noneMatch] = [headers.get('if-match'), headers.get('if-none-match')];
  const hasFailed =
    match === null
      ? modifiedAt > parseDate(headers.get('if-unmodified-since'))
      : !isListed(match, etag, 'strong');
  if (hasFailed) return 412;
  const isUnchanged =
    noneMatch === null
      ? modifiedAt <= parseDate(headers.get('if-modified-since'))
      : isListed(noneMatch, etag, 'weak');
  return isUnchanged ? 304 : undefined;
}

export function allowsRange(headers: Headers, { etag, lastModified }: Validators): boolean {
  const condition = headers.get('if-range');
  return condition === null || condition === lastModified || (condition === etag && !isWeak(etag));
}
