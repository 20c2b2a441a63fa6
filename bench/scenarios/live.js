import { indexedDbFs, useDirectory } from 'cubbyfs';
import { createElement } from 'react';
import { createRoot } from 'react-dom/client';
import { freshName, inTurn, once, range } from '../support.js';

const FILES = 20_000;
const WRITES = 10;

const filled = once(async () => {
  const fs = indexedDbFs({ name: freshName() });
  await fs.batch(range(FILES).map((n) => ({ op: 'write', path: `folder/${n}`, data: 'x' })));
  return fs;
});

async function until(isTrue) {
  while (!isTrue()) await new Promise((resolve) => setTimeout(resolve, 20));
}

function Count({ fs }) {
  return useDirectory(fs, 'folder').entries.length;
}

const writing = (isShown) => async () => {
  const fs = await filled();
  const before = (await fs.readdir('folder')).length;
  const host = document.createElement('div');
  const root = createRoot(host);
  const showing = (count) => until(() => !isShown || host.textContent === `${count}`);
  if (isShown) root.render(createElement(Count, { fs }));
  await showing(before);
  return {
    run: () => inTurn(range(WRITES), (n) => fs.writeFile(`folder/${before + n}`, 'x')),
    async check() {
      await showing(before + WRITES);
      root.unmount();
      return (await fs.readdir('folder')).length === before + WRITES;
    },
  };
};

export const liveScenarios = [
  {
    id: 'live-folder',
    title: '10 writes into a folder of 20,000 files',
    contenders: { shown: writing(true), 'not shown': writing(false) },
    rows: [{ of: 'shown', against: 'not shown' }],
  },
];
