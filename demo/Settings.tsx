import { useJson, type Fs } from 'cubbyfs';
import { useErrorText } from 'cubbyfs/ui';
import { useEffect } from 'react';
import { t } from './language';

const CHOICES = {
  theme: { label: 'Theme', options: { '': 'As the system', light: 'Light', dark: 'Dark' } },
  textSize: { label: 'Text size', options: { '': 'Normal', '112.5%': 'Large' } },
} as const;

/** They are in a file, so they sync with the notes, and two devices' changes merge by key. */
const useSettings = (fs: Fs | null) =>
  useJson<Record<string, string> | null>(fs, '/settings.json', {});

export function useAppliedSettings(fs: Fs | null) {
  const { theme = '', textSize = '' } = useSettings(fs).value ?? {};
  useEffect(() => {
    document.documentElement.dataset.theme = theme;
    document.documentElement.style.fontSize = textSize;
  }, [theme, textSize]);
}

export function Settings({ fs }: { fs: Fs | null }) {
  const { value, set, ...failure } = useSettings(fs);
  const error = useErrorText()(failure);
  return (
    <div className="demo-sync-row">
      {Object.entries(CHOICES).map(([key, { label, options }]) => (
        <label key={key}>
          {t(label)}
          <select
            value={value?.[key] ?? ''}
            disabled={!fs}
            onChange={({ target: { value: chosen } }) =>
              void set((old) => ({ ...old, [key]: chosen }))
            }
          >
            {Object.entries(options).map(([option, text]) => (
              <option key={option} value={option}>
                {t(text)}
              </option>
            ))}
          </select>
        </label>
      ))}
      {error && <p role="alert">{error}</p>}
    </div>
  );
}
