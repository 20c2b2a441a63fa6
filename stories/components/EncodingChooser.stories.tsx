import type { Meta, StoryObj } from '@storybook/react-vite';
import { memoryFs, versionedFs } from 'cubbyfs';
import { EncodingChooser, type EncodingChooserProps } from 'cubbyfs/ui';
import { Note } from '../examples/EncodingChooser';
import { Prepared } from '../support/Prepared';
import { press, see, steps } from '../support/steps';

export default {
  title: 'Components/EncodingChooser',
  args: {
    labels: { chooseEncoding: 'Which of these lines reads right?' },
    choices: [
      { encoding: 'windows-1252', preview: 'Dziêkujê' },
      { encoding: 'windows-1250', preview: 'Dziękuję' },
    ],
    onChoose: () => {},
    style: { padding: 20 },
  },
  render: (props) => <EncodingChooser {...props} />,
} satisfies Meta<EncodingChooserProps>;
type Story = StoryObj<EncodingChooserProps>;

async function withPolishNote() {
  const fs = versionedFs(memoryFs());
  const bytes = Uint8Array.from('Dzi\xEAkuj\xEA', (char) => char.charCodeAt(0));
  await fs.writeFile('/a.txt', bytes);
  return fs;
}

const onPolishNote: Story = {
  render: () => <Prepared make={withPolishNote}>{(fs) => <Note fs={fs} path="/a.txt" />}</Prepared>,
  parameters: { controls: { disable: true } },
};

export const Default: Story = {};

/** The code under Usage, on a file that is not UTF-8. */
export const UnknownEncoding: Story = {
  ...onPolishNote,
  tags: ['error'],
  play: steps(see('Dziękuję')),
};

export const Chosen: Story = {
  ...onPolishNote,
  play: steps(press('Dziękuję windows-1250'), see('Read as windows-1250')),
};
