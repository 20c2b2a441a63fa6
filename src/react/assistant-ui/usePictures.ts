'use client';
import { useEffect, useRef, useState } from 'react';
import type { StoredMessage } from '../../chat/index.js';
import type { Fs } from '../../fs/types.js';

/** Opened from a `blob:` URL, any other type could run script in the app's origin. */
const INERT_PICTURE = /^image\/(png|jpeg|gif|webp|avif|bmp)$/;

/** A URL for each picture that is attached to one of `messages`, by its path, once it is read. */
export function usePictures(
  fs: Fs,
  messages: readonly StoredMessage[],
): ReadonlyMap<string, string> {
  const [urls, setUrls] = useState(() => new Map<string, string>());
  const loading = useRef(new Map<string, Promise<string>>());
  const pictures = messages
    .flatMap(({ $attachments = [] }) => $attachments)
    .filter(({ path, type }) => path && INERT_PICTURE.test(type));
  const key = JSON.stringify(pictures.map(({ path, type }) => [path, type]));

  useEffect(() => {
    const known = loading.current;
    return () => release(known, new Map());
  }, [fs]);

  useEffect(() => {
    const wanted = new Map(JSON.parse(key) as [string, string][]);
    const known = loading.current;
    release(known, wanted);
    let isCurrent = true;
    const all = [...wanted].map(async ([path, type]) => {
      const url =
        known.get(path) ??
        fs.getFile(path).then(
          (file) => URL.createObjectURL(new Blob([file], { type })),
          // A picture that cannot be read is still listed by its name.
          () => '',
        );
      known.set(path, url);
      return [path, await url] as const;
    });
    void Promise.all(all).then((entries) => isCurrent && setUrls(new Map(entries)));
    return () => void (isCurrent = false);
  }, [fs, key]);
  return urls;
}

function release(known: Map<string, Promise<string>>, kept: Map<string, string>) {
  for (const [path, url] of known) {
    if (kept.has(path)) continue;
    known.delete(path);
    void url.then((each) => URL.revokeObjectURL(each));
  }
}
