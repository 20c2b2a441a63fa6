import type { Meta, StoryObj } from '@storybook/react-vite';
import { Markdown, type MarkdownProps } from 'cubbyfs/ui';
import { SAMPLE_ANSWER } from '../../demo/sampleAnswer';
import { see, steps } from '../support/steps';
import { inTheDark } from '../support/inTheDark';

type Story = StoryObj<MarkdownProps>;

export default {
  title: 'Components/Markdown',
  args: {
    labels: { copyCode: 'Copy code' },
    text: SAMPLE_ANSWER,
    isStreaming: false,
    style: { padding: 16 },
  },
  render: (props) => <Markdown {...props} />,
} satisfies Meta<MarkdownProps>;

export const Default: Story = {};
export const Dark: Story = { decorators: inTheDark };

/** The text ends in `**light`, which is drawn as if it were closed. */
export const Streaming: Story = {
  args: { text: 'Start early, and pack **light', isStreaming: true },
};

/** HTML stays text, a link that would run script is no link, and a remote picture waits for a click. */
export const Untrusted: Story = {
  args: {
    text: '<script>alert(1)</script> [Click](javascript:alert(1))\n\n![A chart](https://example.com/chart.png?secret)',
  },
};

/** A formula that is not valid is shown as its source. */
export const BadFormula: Story = {
  tags: ['error'],
  args: { text: 'The sum is \\(\\frac{1}{\\).' },
  play: steps(see('\\frac{1}{')),
};
