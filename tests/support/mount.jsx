import 'cubbyfs/ui/styles.css';
import { createChat, memoryFs, useChat } from 'cubbyfs';
import { StrictMode } from 'react';
import { flushSync } from 'react-dom';
import { createRoot } from 'react-dom/client';
import { expect, onTestFinished } from 'vitest';
import { range } from './chats.js';

/** Renders as an app does, outside `act`, so that effects and paints keep their real order. */
export function mount(element, { width = 800, height = 500 } = {}) {
  globalThis.IS_REACT_ACT_ENVIRONMENT = false;
  const host = document.body.appendChild(document.createElement('main'));
  Object.assign(host.style, { width: `${width}px`, height: `${height}px` });
  const root = createRoot(host);
  const render = (next) => flushSync(() => root.render(<StrictMode>{next}</StrictMode>));
  onTestFinished(() => {
    root.unmount();
    host.remove();
  });
  render(element);
  return { host, render };
}

export const unevenMessages = (count) =>
  range(count, 1).map((n) => ({
    role: n % 2 ? 'user' : 'assistant',
    content: `m${n} ${'word '.repeat((n * 37) % 60)}`,
  }));

/** Mounts a chat component on conversation `c`. `other` is a chat on the same files, as in a second tab. */
export async function mountChat(
  Component,
  { messages = [], fs = memoryFs(), props, size, ...options } = {},
) {
  const other = createChat({ fs });
  await other.addMessages({ convId: 'c', messages });
  const app = { fs, other };
  const keep = (chat) => (app.state = chat.store.getState);
  function App() {
    const chat = useChat({ fs, ...options });
    keep(chat);
    return <Component chat={chat} {...props} />;
  }
  const { host, render } = mount(<App />, size);
  app.remount = () => (render(null), render(<App />));
  await expect.poll(() => app.state().status).toBe('ready');
  const rows = () => [...host.querySelectorAll('[data-message-id]')];
  const row = (id) => host.querySelector(`[data-message-id="${id}"]`);
  const log = host.querySelector('[role="log"]');
  // The first list waits for the Markdown parser, which may take any number of frames to load.
  if (log && app.state().messages.length) await expect.poll(() => rows().length).toBeGreaterThan(0);
  return Object.assign(app, { host, rows, row, log });
}
