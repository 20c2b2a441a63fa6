'use client';
// Parts that point at something: the sources of an answer, and files that a model made or was given.
import type { StoredPart } from '../../../chat/index.js';
import { Icon } from '../../common/Icon.js';
import { useLabels } from '../../common/labels.js';
import { hostOf, Link, Picture } from '../../common/links.js';

export const stringOf = (value: unknown): string => (typeof value === 'string' ? value : '');

export const isSource = ({ type }: StoredPart): boolean => /^source(-|$)/.test(type);

/** A source that is cited several times is listed once. */
export function Sources({ parts }: { parts: StoredPart[] }) {
  const labels = useLabels();
  const sources = new Map(parts.map((part) => [part.url ?? part.title ?? part.sourceId, part]));
  return (
    <ul className="cubby-attachments cubby-sources" aria-label={labels.sources}>
      {[...sources.values()].map((part, index) => {
        const url = stringOf(part.url);
        const host = url && hostOf(url);
        const title = stringOf(part.title) || stringOf(part.filename);
        return (
          <li key={index}>
            <Link className="cubby-chip" url={url || 'about:blank'} title={url || undefined}>
              <Icon name={url ? 'link' : 'file'} />
              <bdi>{title || host || labels.file}</bdi>
              {title && host && <small className="cubby-small">{host}</small>}
            </Link>
          </li>
        );
      })}
    </ul>
  );
}

export function FilePart({ part }: { part: StoredPart }) {
  const labels = useLabels();
  const [url, name] = [stringOf(part.url), stringOf(part.filename)];
  const isInline = /^data:/i.test(url);
  if (isInline ? /^data:image\//i.test(url) : url && stringOf(part.mediaType).startsWith('image/'))
    return (
      <div>
        <Picture key={url} url={url} alt={name || (isInline ? labels.picture : '')} />
      </div>
    );
  const label = (
    <>
      <Icon name="file" />
      <bdi>{name || labels.file}</bdi>
    </>
  );
  return (
    <div>
      {isInline ? (
        <a
          className="cubby-chip"
          href={url.replace(/^[^;,]*/, 'data:application/octet-stream')}
          download={name}
        >
          {label}
        </a>
      ) : (
        <Link className="cubby-chip" url={url || 'about:blank'}>
          {label}
        </Link>
      )}
    </div>
  );
}
