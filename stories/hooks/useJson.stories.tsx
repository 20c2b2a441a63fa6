import type { Meta, StoryObj } from '@storybook/react-vite';
import { Counter } from '../examples/useJson';
import { Prepared } from '../support/Prepared';
import { seedFiles } from '../support/seeds';
import { press, see, steps } from '../support/steps';
import { DISK_FULL, failing, seeded } from '../support/storage';

const args = { path: '/counter.json' };
type Story = StoryObj<typeof args>;

export default {
  title: 'Hooks/useJson',
  args,
  argTypes: { path: { control: 'inline-radio', options: ['/counter.json', '/notes.md'] } },
  render: (props) => (
    <Prepared make={seeded(seedFiles)}>{(fs) => <Counter fs={fs} {...props} />}</Prepared>
  ),
} satisfies Meta<typeof args>;

export const Default: Story = { play: steps(press('Count'), see('Clicks: 1')) };

/** A file that is not JSON is never overwritten. */
export const Damaged: Story = {
  tags: ['error'],
  args: { path: '/notes.md' },
  play: steps(press('Count'), see('CORRUPT')),
};

/** The value goes back to what is stored. */
export const StorageFull: Story = {
  tags: ['error'],
  render: (props) => (
    <Prepared make={failing(DISK_FULL, seedFiles)}>
      {(fs) => <Counter fs={fs} {...props} />}
    </Prepared>
  ),
  play: steps(press('Count'), see('QUOTA_EXCEEDED'), see('Clicks: 0')),
};
