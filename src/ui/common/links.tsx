'use client';
// Addresses that a model wrote. It can be led to write any, so none is followed unasked.
import { useState, type ReactNode } from 'react';
import { Icon } from './Icon.js';
import { fill, useLabels } from './labels.js';

/** The host of an address that is safe to open, which may be `''`. Otherwise `undefined`. */
export function hostOf(url: string): string | undefined {
  try {
    const { protocol, host } = new URL(url, 'https://relative.invalid');
    if (!/^(https?|mailto|tel):$/.test(protocol)) return undefined;
    return host === 'relative.invalid' ? '' : host;
  } catch {
    return undefined;
  }
}

interface LinkProps {
  url: string;
  title?: string | undefined;
  className?: string;
  children: ReactNode;
}

/** A link that opens beside the chat. With an address that could run script, it is only its text. */
export function Link({ url, ...props }: LinkProps) {
  if (hostOf(url) === undefined) return <span {...props} />;
  return <a href={url} target="_blank" rel="noopener noreferrer" {...props} />;
}

/** A picture that needs a request waits for a click, since its address could carry secrets away. */
export function Picture({
  url,
  alt,
  title,
}: {
  url: string;
  alt: string;
  title?: string | undefined;
}) {
  const labels = useLabels();
  const [isWanted, setIsWanted] = useState(false);
  if (isWanted || /^data:image\//i.test(url))
    return (
      <img
        className="cubby-picture"
        src={url}
        alt={alt}
        title={title}
        referrerPolicy="no-referrer"
      />
    );
  const host = hostOf(url);
  if (host === undefined) return alt;
  return (
    <button
      type="button"
      className="cubby-chip"
      title={url}
      onClick={(event) => {
        // The picture may be inside a link, and the row takes the focus from the button that goes.
        event.preventDefault();
        event.currentTarget.closest('article')?.focus({ preventScroll: true });
        setIsWanted(true);
      }}
    >
      <Icon name="picture" />
      <bdi>{fill(alt ? labels.showNamedPicture : labels.showPicture, { name: alt })}</bdi>
      <small className="cubby-small">{host}</small>
    </button>
  );
}
