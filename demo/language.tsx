// The demo speaks the first of the browser's languages that it has, and fetches only that one.
import { LabelsProvider, type Labels } from 'cubbyfs/ui';
import type { ReactNode } from 'react';
import type { Text } from './languages/de';

interface Translation {
  labels?: Labels;
  texts?: Record<Text, string>;
}

const LANGUAGES: [RegExp, () => Promise<Translation>][] = [
  [/^de\b/, () => import('./languages/de')],
  [/^es\b/, () => import('./languages/es')],
  [/^fr\b/, () => import('./languages/fr')],
  [/^ja\b/, () => import('./languages/ja')],
  [/^pt\b/, () => import('./languages/ptBR')],
  [/^zh($|-(CN|SG|Hans))/, () => import('./languages/zhCN')],
];

let chosen: Translation & { locale?: string } = {};

/** Call this before anything is rendered. If the language cannot be fetched, English stays. */
export async function loadLanguage() {
  for (const locale of navigator.languages) {
    if (/^en\b/.test(locale)) return;
    const [, load] = LANGUAGES.find(([pattern]) => pattern.test(locale)) ?? [];
    const translation = await load?.().catch(() => undefined);
    if (!translation) continue;
    chosen = { ...translation, locale };
    document.documentElement.lang = locale;
    return;
  }
}

export const locale = () => chosen.locale;

/** Translates one of the demo's own texts, and fills in `{name}` and the like. */
export const t = (english: Text, values: Record<string, string | number> = {}): string =>
  (chosen.texts?.[english] ?? english).replace(
    /\{(\w+)\}/g,
    (whole, key: string) => values[key]?.toLocaleString(chosen.locale) ?? whole,
  );

export const Language = ({ children }: { children: ReactNode }) => (
  <LabelsProvider labels={chosen.labels} locale={chosen.locale}>
    {children}
  </LabelsProvider>
);
