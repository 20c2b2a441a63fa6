export type Selection = [start: number, end: number] | 'whole' | 'unsatisfiable';

/**
 * What a `Range` header selects of `size` bytes (RFC 9110, 14.1.2); `end` is exclusive. A server
 * may ignore the header, and we do if it is malformed or selects several parts.
 */
export function selectRange(header: string | null, size: number): Selection {
  const list = /^bytes=(.*)$/i.exec(header ?? '')?.[1] ?? '';
  const specs = list.split(',').flatMap((spec) => spec.trim() || []);
  const parts: [number, number][] = [];
  for (const spec of specs) {
    const [, first, last] = /^(\d*)-(\d*)$/.exec(spec) ?? [];
    if (first) {
      if (last && BigInt(last) < BigInt(first)) return 'whole';
      const end = last ? Math.min(Number(last) + 1, size) : size;
      if (Number(first) < size) parts.push([Number(first), end]);
    } else if (!last) return 'whole';
    else if (Number(last) > 0) parts.push([Math.max(size - Number(last), 0), size]);
  }
  const [only] = parts;
  if (!only) return specs.length ? 'unsatisfiable' : 'whole';
  // Content-Range has no way to name the suffix of an empty file.
  return parts.length > 1 || !size ? 'whole' : only;
}
