import type { Preview } from '@storybook/react-vite';
import { describeControls } from '../stories/docs/describeControls';
import { ReferencePage } from '../stories/docs/ReferencePage';
import { withFrame } from '../stories/support/withFrame';
import { LANGUAGES, withLanguage } from '../stories/support/withLanguage';

export default {
  tags: ['autodocs'],
  decorators: [withFrame, withLanguage],
  argTypesEnhancers: [describeControls],
  globalTypes: {
    theme: { toolbar: { icon: 'contrast', items: ['light', 'dark'], dynamicTitle: true } },
    locale: {
      toolbar: {
        icon: 'globe',
        items: LANGUAGES.map(({ value, title }) => ({ value, title })),
        dynamicTitle: true,
      },
    },
  },
  initialGlobals: { theme: 'light', locale: 'en' },
  parameters: {
    layout: 'fullscreen',
    controls: { expanded: true, disableSaveFromUI: true },
    docs: {
      page: ReferencePage,
      toc: { headingSelector: 'h2' },
      story: { autoplay: true },
      canvas: { sourceState: 'none' },
    },
    options: {
      storySort: {
        order: [
          'Introduction',
          'Single-file hooks',
          'Hooks',
          [
            'useChat',
            'useIndexedDbFs',
            'useOpfs',
            'useFileSystemAccess',
            'useFile',
            'useDirectory',
          ],
          'Components',
        ],
      },
    },
  },
} satisfies Preview;
