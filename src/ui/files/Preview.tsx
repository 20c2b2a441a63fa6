'use client';
import { decodeTextFile, readTextFile } from '../../fs/text/textFile.js';
import type { Entry, Fs } from '../../fs/types.js';
import { useLiveQuery, type Query } from '../../react/liveQuery.js';
import { useLabels } from '../common/labels.js';
import { ErrorNote } from '../common/prompts.js';
import { mediaKindOf, useSafeUrl } from '../common/safeUrls.js';
import { sentenceFor } from './problems.js';

export const MAX_PREVIEW_BYTES = 64 << 10;
const MAX_MEDIA_BYTES = 256 << 20;

/** The start of a file as text, or `null` if it is binary. */
export async function textAtStart(bytes: Uint8Array): Promise<string | null> {
  // The cut may split a character, which would pass for another encoding, or for binary.
  const trims = bytes.length < MAX_PREVIEW_BYTES ? [0] : [0, 1, 2, 3];
  const cuts = trims.map((trim) => bytes.subarray(0, bytes.length - trim));
  const unicode = cuts
    .map((cut) => decodeTextFile(cut))
    .find((text) => text?.encoding.startsWith('utf'));
  if (unicode) return unicode.content;
  for (const cut of cuts) {
    const text = await readTextFile(cut);
    if (text) return text.content;
  }
  return null;
}

const startOfText: Query<string | null> = {
  load: (fs, path) => fs.readFile(path, { end: MAX_PREVIEW_BYTES }).then(textAtStart),
};

interface PreviewProps {
  fs: Fs;
  entry: Entry;
}

function TextPreview({ fs, entry }: PreviewProps) {
  const labels = useLabels();
  const [{ value, ...state }] = useLiveQuery(startOfText, fs, entry.path);
  if (state.error) return <ErrorNote error={sentenceFor(state, entry.path, labels)} />;
  if (typeof value !== 'string')
    return <p className="cubby-empty">{value === null ? labels.noPreview : labels.loading}</p>;
  return (
    <>
      <pre
        className="cubby-preview"
        dir="auto"
        role="group"
        aria-label={labels.preview}
        tabIndex={0}
      >
        {value}
      </pre>
      {entry.size > MAX_PREVIEW_BYTES && <small>{labels.previewCut}</small>}
    </>
  );
}

/** Shows media as media, and all else, HTML too, as text. */
export function Preview({ fs, entry }: PreviewProps) {
  const labels = useLabels();
  // TypeScript source has the extension of an MPEG stream.
  const isMedia = entry.size <= MAX_MEDIA_BYTES && entry.type !== 'video/mp2t';
  const kind = isMedia ? mediaKindOf(entry.type) : undefined;
  const { url, error } = useSafeUrl(fs, kind ? entry.path : null, entry.type);
  if (!kind) return <TextPreview fs={fs} entry={entry} />;
  if (error) return <ErrorNote error={error} />;
  if (!url) return <p className="cubby-empty">{labels.loading}</p>;
  if (kind === 'image') return <img className="cubby-media" src={url} alt={entry.name} />;
  const player = { className: 'cubby-media', src: url, 'aria-label': entry.name, controls: true };
  return kind === 'audio' ? <audio {...player} /> : <video {...player} />;
}
