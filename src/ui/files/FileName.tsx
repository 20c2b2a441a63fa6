const LONG_NAME = 24;
const ENDING = /(?:\P{M}\p{M}*){14}$/u;

/** A name that does not fit loses its middle, since names that begin alike differ at the end. */
export function FileName({ name }: { name: string }) {
  const cut = name.length > LONG_NAME ? name.search(ENDING) : -1;
  if (cut <= 0) return <bdi>{name}</bdi>;
  return (
    <bdi className="cubby-long-name" title={name} role="img" aria-label={name}>
      <span>{name.slice(0, cut)}</span>
      <span>{name.slice(cut)}</span>
    </bdi>
  );
}
