'use client';
import { useEffect, useRef } from 'react';
import { Icon, IconButton } from '../common/Icon.js';
import { fill, useLabels } from '../common/labels.js';

function Thumbnail({ file }: { file: File }) {
  const image = useRef<HTMLImageElement>(null);
  useEffect(() => {
    const url = URL.createObjectURL(file);
    image.current?.setAttribute('src', url);
    return () => URL.revokeObjectURL(url);
  }, [file]);
  return <img ref={image} alt="" />;
}

/** The files that will go with the next message. */
export function DraftFiles({
  files,
  onChange,
}: {
  files: File[];
  onChange: (files: File[]) => void;
}) {
  const labels = useLabels();

  /** Items are keyed by their place, so only the last one's button goes, and takes the focus with it. */
  function remove(index: number, button: HTMLElement) {
    const heir =
      button.closest('li')?.previousElementSibling?.querySelector('button') ??
      button.closest('.cubby-composer')?.querySelector('textarea');
    if (index === files.length - 1 && button.matches(':focus')) heir?.focus();
    onChange(files.toSpliced(index, 1));
  }

  return (
    <ul className="cubby-attachments">
      {files.map((file, index) => (
        <li key={index} className="cubby-chip">
          {/^image\/(png|jpeg|gif|webp|avif)$/.test(file.type) ? (
            <Thumbnail file={file} />
          ) : (
            <Icon name="file" />
          )}
          <bdi>{file.name}</bdi>
          <IconButton
            icon="close"
            label={fill(labels.remove, { name: file.name })}
            onClick={({ currentTarget }) => remove(index, currentTarget)}
          />
        </li>
      ))}
    </ul>
  );
}
