import type { Meta, StoryObj } from '@storybook/react-vite';
import { de } from 'cubbyfs/locales';
import { Translated } from '../examples/LabelsProvider';
import { inOwnFrame, NEARLY_FULL, withStorageManager } from '../support/browser';
import { press, see, steps } from '../support/steps';

export default {
  title: 'Components/LabelsProvider',
  component: Translated,
  args: { locale: 'de' },
  argTypes: { locale: { control: 'inline-radio', options: ['de', 'ja'] } },
} satisfies Meta<typeof Translated>;
type Story = StoryObj<typeof Translated>;

/** The texts and the sizes follow the language. */
export const Default: Story = { play: steps(see('belegt')) };

/** A failure is told in that language too. */
export const PersistRefused: Story = {
  tags: ['error'],
  parameters: inOwnFrame(120),
  beforeEach: withStorageManager(NEARLY_FULL),
  play: steps(see('940'), press(de.persist), see(de.persistRefused)),
};
