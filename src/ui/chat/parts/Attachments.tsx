'use client';
import { useRef, useState } from 'react';
import type { Attachment } from '../../../chat/index.js';
import { formatSize } from '../../common/format.js';
import { Icon } from '../../common/Icon.js';
import { useLabels } from '../../common/labels.js';
import { downloadFile, mediaKindOf, useSafeUrl } from '../../common/safeUrls.js';
import { useIsNear } from '../../common/useIsNear.js';
import type { View } from '../view.js';

/** A larger attachment is read only when it is asked for. */
const MAX_LOADED_BYTES = 16 << 20;

function AttachmentLink({ view, attachment }: { view: View; attachment: Attachment }) {
  const { name, type, size, path } = attachment;
  const labels = useLabels();
  const link = useRef<HTMLAnchorElement>(null);
  const isNear = useIsNear(link);
  const isLoaded = path !== '' && size <= MAX_LOADED_BYTES;
  const { url, error } = useSafeUrl(view.fs, isLoaded && isNear ? path : null, type);
  const [isBroken, setIsBroken] = useState(false);
  if (isLoaded && mediaKindOf(type) === 'image' && !error && !isBroken) {
    // The frame has its height before the image loads.
    return (
      <a ref={link} className="cubby-thumbnail" href={url} download={name}>
        {url && <img src={url} alt={name} onError={() => setIsBroken(true)} />}
      </a>
    );
  }
  const label = (
    <>
      <Icon name="file" />
      <bdi>{name}</bdi>
      <small className="cubby-small" dir="ltr">
        {formatSize(size, labels)}
      </small>
    </>
  );
  if (isLoaded && !error)
    return (
      <a ref={link} className="cubby-chip" href={url} download={name}>
        {label}
      </a>
    );
  const download = () => void view.attempt(downloadFile(view.fs, path, name));
  return (
    <button type="button" className="cubby-chip" disabled={!path} onClick={download}>
      {label}
    </button>
  );
}

/** A message's stored files. Each is read as it comes into view. */
export function Attachments({ view, attachments }: { view: View; attachments: Attachment[] }) {
  return (
    <div className="cubby-attachments">
      {attachments.map((attachment, index) => (
        <AttachmentLink key={`${index} ${attachment.path}`} view={view} attachment={attachment} />
      ))}
    </div>
  );
}
