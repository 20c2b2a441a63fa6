const known = /* @__PURE__ */ new Map([
  ['&amp;', '&'],
  ['&lt;', '<'],
  ['&gt;', '>'],
  ['&quot;', '"'],
  ['&nbsp;', '\xa0'],
]);

/** The browser knows all 2,000 names. It is given one at a time, so never any markup. */
function decodeOne(entity: string): string {
  try {
    const { textContent } = new DOMParser().parseFromString(`.${entity}`, 'text/html').body;
    const decoded = textContent.slice(1);
    // HTML also takes a name that only starts with a known one, and leaves the remainder.
    if (decoded.length > 1 && decoded.endsWith(';')) return entity;
    known.set(entity, decoded);
    return decoded;
  } catch {
    // A server has no parser, and a page that requires Trusted Types refuses this one.
    return entity;
  }
}

export const decodeEntities = (text: string): string =>
  text.replace(
    /&(#\d{1,7}|#x[\da-f]{1,6}|[a-z][a-z\d]{1,31});/gi,
    (entity) => known.get(entity) ?? decodeOne(entity),
  );
