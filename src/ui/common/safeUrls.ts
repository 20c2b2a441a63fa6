'use client';
// A blob: URL has the app's origin, so a stored page or SVG opened from one would run its script
// there. These URLs carry only types that cannot.
import type { Fs } from '../../fs/types.js';
import { toDataUrl } from '../../offline/serve/objectUrl.js';
import { useLiveQuery, type Query } from '../../react/liveQuery.js';

const INERT_TYPE = /^(image\/(png|jpeg|gif|webp|avif|bmp)|(audio|video)\/[\w.-]+)$/;
const SVG = 'image/svg+xml';
const DOWNLOAD_TYPE = 'application/octet-stream';

const essenceOf = (type: string) => type.replace(/;.*/s, '').trim().toLowerCase();

export function mediaKindOf(type: string): 'image' | 'audio' | 'video' | undefined {
  const essence = essenceOf(type);
  if (essence !== SVG && !INERT_TYPE.test(essence)) return undefined;
  return essence.slice(0, 5) as 'image' | 'audio' | 'video';
}

type UrlQuery = Query<{ url: string; version: string }>;
const queries = /* @__PURE__ */ new Map<string, UrlQuery>();

function queryFor(type: string): UrlQuery {
  const query: UrlQuery = queries.get(type) ?? {
    async load(fs, path, previous) {
      const { version } = await fs.stat(path);
      if (version === previous?.version) return previous;
      const blob = new Blob([await fs.getFile(path)], { type });
      // A data: URL has no origin, so an SVG can be shown from one.
      return { version, url: type === SVG ? await toDataUrl(blob) : URL.createObjectURL(blob) };
    },
    dispose: ({ url }) => URL.revokeObjectURL(url),
  };
  queries.set(type, query);
  return query;
}

/** A URL that shows the file if `type` is an image, audio or video, and otherwise downloads it. */
export function useSafeUrl(fs: Fs | null, path: string | null, type: string) {
  const [{ value, error, errorCode }] = useLiveQuery(
    queryFor(mediaKindOf(type) ? essenceOf(type) : DOWNLOAD_TYPE),
    fs,
    path,
  );
  return { url: value?.url, error, errorCode };
}

export async function downloadFile(fs: Fs, path: string, name: string): Promise<void> {
  const href = URL.createObjectURL(new Blob([await fs.getFile(path)], { type: DOWNLOAD_TYPE }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  // Safari reads the URL only after the user has agreed to the download.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
