import type { Meta, StoryObj } from '@storybook/react-vite';
import { Diff, type DiffProps } from 'cubbyfs/ui';
import { inTheDark } from '../support/inTheDark';
import { see, steps } from '../support/steps';

type Story = StoryObj<DiffProps>;

const before =
  '# Trip\n\nWe leave on Friday at nine.\n\n## Pack\n\n- Tent\n- Stove\n- Maps\n- Rope\n';

export default {
  title: 'Components/Diff',
  args: {
    labels: { diffAdded: 'Added:' },
    before,
    after: `${before.replace('Friday', 'Saturday')}- Rain jackets\n`,
    path: 'trip.md',
    style: { margin: 16 },
  },
  render: (props) => <Diff {...props} />,
} satisfies Meta<DiffProps>;

export const Default: Story = {};
export const Dark: Story = { decorators: inTheDark };

/** Two texts that would look the same are said to be so, or to differ in their line ends. */
export const NothingToShow: Story = {
  tags: ['error'],
  args: { after: before.replaceAll('\n', '\r\n') },
  play: steps(see('Only the line ends differ')),
};
