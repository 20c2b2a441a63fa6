'use client';
import { useState } from 'react';
import { classes, fill, type CommonProps } from '../common/labels.js';
import { useFileLabels } from './useFileLabels.js';

export interface EncodingChooserProps<Encoding extends string = string> extends CommonProps {
  /** Each encoding that fits, with a few words as it reads them. With none, nothing is shown. */
  choices: readonly { encoding: Encoding; preview: string }[];
  /** The encoding in use, if there is one. The list is then folded away behind a button. */
  value?: string | null | undefined;
  /** Gets the encoding that the user picks. */
  onChoose: (encoding: Encoding) => unknown;
}

/** Asks which encoding a text is in, by showing how each one reads it. */
export function EncodingChooser<Encoding extends string>(props: EncodingChooserProps<Encoding>) {
  const { choices, value, onChoose, className, style } = props;
  const labels = useFileLabels(props.labels);
  const [isChanging, setIsChanging] = useState(false);
  if (!choices.length) return null;
  const isOpen = isChanging || !value;
  return (
    <div className={classes('cubby cubby-encodings', className)} style={style}>
      {value && (
        <div className="cubby-prompt">
          <span>{fill(labels.readAs, { encoding: value })}</span>
          <button
            type="button"
            className="cubby-button"
            aria-expanded={isOpen}
            onClick={() => setIsChanging(!isChanging)}
          >
            {labels.changeEncoding}
          </button>
        </div>
      )}
      {isOpen && (
        <fieldset>
          <legend>{labels.chooseEncoding}</legend>
          {choices.map(({ encoding, preview }) => (
            <button
              key={encoding}
              type="button"
              className="cubby-button"
              aria-current={encoding === value || undefined}
              onClick={() => (setIsChanging(false), onChoose(encoding))}
            >
              <bdi>{preview}</bdi> <small className="cubby-small">{encoding}</small>
            </button>
          ))}
        </fieldset>
      )}
    </div>
  );
}
