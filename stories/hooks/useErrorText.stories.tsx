import type { Meta, StoryObj } from '@storybook/react-vite';
import { Failure } from '../examples/useErrorText';
import { see, steps } from '../support/steps';

export default {
  title: 'Hooks/useErrorText',
  component: Failure,
  args: { code: 'QUOTA_EXCEEDED' },
  argTypes: {
    code: {
      description: 'Of the example’s error.',
      control: 'inline-radio',
      options: ['QUOTA_EXCEEDED', 'LOCKED', 'CONFLICT'],
    },
  },
} satisfies Meta<typeof Failure>;
type Story = StoryObj<typeof Failure>;

/** The text follows the language in the toolbar. */
export const Default: Story = { play: steps(see('Storage is full')) };

/** A failure with no known cause shows none of its details. */
export const Unknown: Story = {
  tags: ['error'],
  args: { code: 'UNKNOWN' },
  play: steps(see('Something went wrong.')),
};
