import type { Decorator } from '@storybook/react-vite';

export const inTheDark: Decorator = (Story) => (
  <div data-theme="dark">
    <Story />
  </div>
);
