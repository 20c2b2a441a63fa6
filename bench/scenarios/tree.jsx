import 'cubbyfs/ui/styles.css';
import { indexedDbFs } from 'cubbyfs';
import { FileBrowser, FileTree } from 'cubbyfs/ui';
import { createRoot } from 'react-dom/client';
import { freshName, nextFrame, once, range } from '../support.js';

const FRAMES = 120;
const STEP_PX = 200;

function scrolling(Component, count) {
  const filled = once(async () => {
    const fs = indexedDbFs({ name: freshName() });
    await fs.batch(range(count).map((n) => ({ op: 'write', path: `note ${n}.md`, data: 'x' })));
    return fs;
  });
  return async () => {
    const fs = await filled();
    const host = document.getElementById('root');
    const root = createRoot(host);
    root.render(<Component fs={fs} style={{ width: 700, height: 600 }} />);
    while (!host.textContent.includes('note 1')) await nextFrame();
    const scroller = [...host.querySelectorAll('*')].find(
      (each) => each.scrollHeight > FRAMES * STEP_PX && getComputedStyle(each).overflowY === 'auto',
    );
    return {
      async run() {
        for (let frame = 0; frame < FRAMES; frame++) {
          scroller.scrollTop += STEP_PX;
          await nextFrame();
        }
      },
      check() {
        const { left, top } = scroller.getBoundingClientRect();
        const { textContent } = document
          .elementFromPoint(left + 100, top + 100)
          .closest('li, [role="treeitem"]');
        root.unmount();
        return Number(/note (\d+)/.exec(textContent)[1]) > 400;
      },
    };
  };
}

export const treeScenarios = Object.entries({ FileTree, FileBrowser }).map(([name, Component]) => ({
  id: `live-${name.toLowerCase()}`,
  title: `Scroll ${name} for 120 frames`,
  contenders: {
    '20,000 entries': scrolling(Component, 20_000),
    '1,000 entries': scrolling(Component, 1000),
  },
  shows: ['busyMs', 'longestTaskMs'],
  rows: [
    { figure: 'busyMs', of: '20,000 entries', against: '1,000 entries' },
    { figure: 'longestTaskMs', of: '20,000 entries' },
  ],
}));
