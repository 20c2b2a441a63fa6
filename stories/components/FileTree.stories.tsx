import type { Meta, StoryObj } from '@storybook/react-vite';
import type { Fs } from 'cubbyfs';
import { FileTree, type FileTreeProps } from 'cubbyfs/ui';
import { Sidebar } from '../examples/FileTree';
import { Prepared } from '../support/Prepared';
import { seedFiles } from '../support/seeds';
import { enter, see, steps } from '../support/steps';
import { BLOCKED, failing, seeded, type Seed } from '../support/storage';

type Args = Omit<FileTreeProps, 'fs'>;
type Story = StoryObj<Args>;

const on =
  (make: () => Promise<Fs | null>): Story['render'] =>
  (props) => <Prepared make={make}>{(fs) => <FileTree fs={fs} {...props} />}</Prepared>;

export default {
  title: 'Components/FileTree',
  args: { labels: { files: 'Files' }, hide: ['/chat'], style: { height: 400 } },
  render: on(seeded(seedFiles)),
} satisfies Meta<Args>;

const short = { style: { height: 240 } };
const seedMany: Seed = (_, fs) =>
  fs.batch(
    Array.from({ length: 20_000 }, (_, n) => ({ op: 'write', path: `note-${n}.md`, data: `${n}` })),
  );

export const Default: Story = {};

/** The code under Usage, on your browser's real IndexedDB. Make a file, then reload. */
export const Stored: Story = {
  render: () => <Sidebar />,
  parameters: { controls: { disable: true } },
};
export const TwentyThousandFiles: Story = { render: on(seeded(seedMany)) };

/** The box finds names, and words in any order. */
export const Searching: Story = {
  play: steps(enter('Search files', 'map buy'), see('Buy a map')),
};
export const Empty: Story = { args: short, render: on(seeded()) };

export const StorageBlocked: Story = {
  tags: ['error'],
  args: short,
  render: on(failing(BLOCKED)),
  play: steps(see('Storage is not available')),
};
