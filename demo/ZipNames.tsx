import type { NameEncodingChoice } from 'cubbyfs';
import { EncodingChooser } from 'cubbyfs/ui';
import { useState } from 'react';
import { t } from './language';

const REMEMBERED = 'cubbyfs-demo-zip-names';

interface ZipNamesProps {
  choices: NameEncodingChoice[];
  onChoose: (encoding: string) => void;
  onCancel: () => void;
}

/** Asks which encoding a zip's names are in. The last answer is shown first, since it may not fit this zip. */
export function ZipNames({ choices, onChoose, onCancel }: ZipNamesProps) {
  const [last] = useState(() =>
    choices.find(({ encoding }) => encoding === localStorage.getItem(REMEMBERED)),
  );
  return (
    <div style={{ overflowWrap: 'anywhere' }}>
      <p role="alert">
        {t('The names in this zip are not UTF-8, and it does not say what they are.')}
      </p>
      {last && (
        <p>
          <bdi>{last.preview}</bdi>{' '}
          <button onClick={() => onChoose(last.encoding)}>{t('Import with these names')}</button>
        </p>
      )}
      <EncodingChooser
        choices={choices}
        value={last?.encoding}
        labels={{ chooseEncoding: t('Which names look right?') }}
        onChoose={(encoding) => (localStorage.setItem(REMEMBERED, encoding), onChoose(encoding))}
      />
      <p>
        <button onClick={onCancel}>{t('Cancel')}</button>
      </p>
    </div>
  );
}
