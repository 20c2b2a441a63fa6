import { createChat, encryptedFs, indexedDbFs } from 'cubbyfs/core';
import { countBytes, freshName, inTurn, megabytes, once, range } from '../support.js';

const PIECES = 256;
const TOTAL_BYTES = PIECES << 20;

const plain = async () => indexedDbFs({ name: freshName() });

async function encrypted() {
  const vault = encryptedFs(await plain());
  await vault.create('benchmark');
  return vault;
}

const writing = (open) => async () => {
  const fs = await open();
  return {
    run: () => fs.writeFile('large', megabytes(PIECES)),
    // Removing the file keeps the runs from filling the disk.
    check: ({ size }) => fs.rm('large').then(() => size === TOTAL_BYTES),
  };
};

function reading(open) {
  const filled = once(async () => {
    const fs = await open();
    await fs.writeFile('large', megabytes(PIECES));
    return fs;
  });
  return async () => {
    const fs = await filled();
    const run = async () => countBytes(await fs.readStream('large'));
    return { run, check: (size) => size === TOTAL_BYTES };
  };
}

const adding = (open) => async () => {
  const chat = createChat({ fs: await open() });
  const add = () => chat.addMessage({ convId: 'c', message: { content: 'x'.repeat(200) } });
  await add();
  return { run: () => inTurn(range(1000), add), check: (added) => added.at(-1).id === 1001 };
};

const STREAM_ROWS = [{ of: 'encrypted', against: 'plain' }];

export const vaultScenarios = [
  {
    id: 'vault-write',
    title: 'Stream 256 MB into a vault',
    contenders: {
      encrypted: writing(encrypted),
      plain: writing(plain),
    },
    rows: STREAM_ROWS,
  },
  {
    id: 'vault-read',
    title: 'Stream 256 MB out of a vault',
    contenders: {
      encrypted: reading(encrypted),
      plain: reading(plain),
    },
    rows: STREAM_ROWS,
  },
  {
    id: 'vault-add',
    title: 'addMessage in a vault, 1,000 times',
    contenders: { encrypted: adding(encrypted), plain: adding(plain) },
    rows: [{ of: 'encrypted', against: 'plain' }],
  },
];
