'use client';
import type { TextEncoding } from '../../fs/text/encodings.js';
import { encodingChoices, type EncodingChoice, type TextFile } from '../../fs/text/textFile.js';
import type { Entry, Fs } from '../../fs/types.js';
import { useLiveQuery, type Query } from '../../react/liveQuery.js';
import { isChosen, readChosenText, rememberEncoding } from '../../fs/text/chosenEncodings.js';
import { ErrorNote } from '../common/prompts.js';
import { mediaKindOf, useSafeUrl } from '../common/safeUrls.js';
import { EncodingChooser } from './EncodingChooser.js';
import { sentenceFor } from './problems.js';
import { useFileLabels } from './useFileLabels.js';

export const MAX_PREVIEW_BYTES = 64 << 10;
const MAX_MEDIA_BYTES = 256 << 20;

export interface Start {
  bytes: Uint8Array;
  text: TextFile | undefined;
  choices: EncodingChoice[];
}

/** The start of a file as text, and the encodings to offer if the file does not tell its own. */
export async function readStart(fs: Fs, bytes: Uint8Array): Promise<Start> {
  const isCut = bytes.length >= MAX_PREVIEW_BYTES;
  const text = await readChosenText(fs, bytes, { isCut });
  const choices = text && !isChosen(text) ? [] : await encodingChoices(bytes, isCut);
  return { bytes, text, choices };
}

const startOfText: Query<Start> = {
  load: async (fs, path) => readStart(fs, await fs.readFile(path, { end: MAX_PREVIEW_BYTES })),
};

interface StartOfTextProps {
  fs: Fs;
  start: Start;
  label: string;
  /** Called once the user's choice of an encoding is remembered. */
  onChosen: () => unknown;
}

export function StartOfText({ fs, start, label, onChosen }: StartOfTextProps) {
  const labels = useFileLabels();
  const { bytes, text, choices } = start;
  if (!text && !choices.length) return <p className="cubby-empty">{labels.noPreview}</p>;
  const choose = (encoding: TextEncoding) => rememberEncoding(fs, bytes, encoding).then(onChosen);
  return (
    <>
      <EncodingChooser choices={choices} value={text?.encoding} onChoose={choose} />
      {text && (
        <pre className="cubby-preview" dir="auto" role="group" aria-label={label} tabIndex={0}>
          {text.content}
        </pre>
      )}
    </>
  );
}

interface PreviewProps {
  fs: Fs;
  entry: Entry;
}

function TextPreview({ fs, entry }: PreviewProps) {
  const labels = useFileLabels();
  const [{ value, ...state }, live] = useLiveQuery(startOfText, fs, entry.path);
  if (state.error) return <ErrorNote error={sentenceFor(state, entry.path, labels)} />;
  if (!value) return <p className="cubby-empty">{labels.loading}</p>;
  return (
    <>
      <StartOfText fs={fs} start={value} label={labels.preview} onChosen={live.refresh} />
      {value.text && entry.size > MAX_PREVIEW_BYTES && (
        <small className="cubby-small">{labels.previewCut}</small>
      )}
    </>
  );
}

/** Shows media as media, and all else, HTML too, as text. */
export function Preview({ fs, entry }: PreviewProps) {
  const labels = useFileLabels();
  // TypeScript source has the extension of an MPEG stream.
  const isMedia = entry.size <= MAX_MEDIA_BYTES && entry.type !== 'video/mp2t';
  const kind = isMedia ? mediaKindOf(entry.type) : undefined;
  const { url, ...failure } = useSafeUrl(fs, kind ? entry.path : null, entry.type);
  if (!kind) return <TextPreview fs={fs} entry={entry} />;
  if (failure.error) return <ErrorNote error={sentenceFor(failure, entry.path, labels)} />;
  if (!url) return <p className="cubby-empty">{labels.loading}</p>;
  if (kind === 'image') return <img className="cubby-media" src={url} alt={entry.name} />;
  const player = { className: 'cubby-media', src: url, 'aria-label': entry.name, controls: true };
  return kind === 'audio' ? <audio {...player} /> : <video {...player} />;
}
