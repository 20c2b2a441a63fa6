import type { Decorator } from '@storybook/react-vite';
import { de, es, fr, ja, ptBR, zhCN } from 'cubbyfs/locales';
import { LabelsProvider } from 'cubbyfs/ui';

export const LANGUAGES = [
  { value: 'en', title: 'English', labels: undefined },
  { value: 'de', title: 'Deutsch', labels: de },
  { value: 'es', title: 'Español', labels: es },
  { value: 'fr', title: 'Français', labels: fr },
  { value: 'ja', title: '日本語', labels: ja },
  { value: 'pt-BR', title: 'Português (Brasil)', labels: ptBR },
  { value: 'zh-CN', title: '简体中文', labels: zhCN },
];

/** Shows the components in the language that the toolbar has chosen. */
export const withLanguage: Decorator = (Story, { globals }) => {
  const { value, labels } = LANGUAGES.find(({ value }) => value === globals.locale) ?? {};
  return (
    <div lang={value} style={{ display: 'contents' }}>
      <LabelsProvider labels={labels} locale={value}>
        <Story />
      </LabelsProvider>
    </div>
  );
};
