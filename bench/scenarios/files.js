import { indexedDbFs, opfsFs } from 'cubbyfs/core';
import { FILE_SYSTEM_PEERS, fileStores } from '../peers/files.js';
import { fillFiles, freshName, inTurn, mapValues, noise, once, range } from '../support.js';

const { raw, ...libraries } = fileStores;
const { cubbyfs } = libraries;

const KILOBYTE = noise(1024);
const NAMES = range(1000).map((n) => `file-${n}`);
const isWhole = (bytes) => bytes.length === 1024 && bytes[1023] === KILOBYTE[1023];

const writing = (writeAll) => (open) => async () => {
  const store = await open(freshName());
  return {
    async run() {
      await writeAll((name) => store.write(name, KILOBYTE));
      await store.flush?.();
    },
    check: async () =>
      (
        await inTurn(
          NAMES.filter((_, n) => n % 50 === 49),
          store.read,
        )
      ).every(isWhole),
  };
};

const writingInTurn = writing((write) => inTurn(NAMES, write));

function reading(open) {
  const filled = once(async () => {
    const store = await open(freshName());
    await inTurn(NAMES, (name) => store.write(name, KILOBYTE));
    return store;
  });
  return async () => {
    const store = await filled();
    return { run: () => inTurn(NAMES, store.read), check: (files) => files.every(isWhole) };
  };
}

function opening(fileCount) {
  const filled = once(async () => {
    const name = freshName();
    const fs = indexedDbFs({ name });
    await fillFiles(fs, fileCount, KILOBYTE);
    await fs.close();
    return name;
  });
  return async () => {
    const name = await filled();
    const openAndRead = async () => {
      const fs = indexedDbFs({ name });
      return fs.readFile('0/50').finally(fs.close);
    };
    return { run: () => inTurn(range(20), openAndRead), check: (files) => files.every(isWhole) };
  };
}

const appending = (openFs, sizeBytes) => async () => {
  const fs = openFs({ name: freshName() });
  await fs.writeFile('log', noise(sizeBytes));
  return {
    run: () => inTurn(range(300), () => fs.appendFile('log', KILOBYTE)),
    check: (entries) => entries.at(-1).size === sizeBytes + 300 * 1024,
  };
};

export const fileScenarios = [
  {
    id: 'files-write',
    title: 'Write 1,000 files of 1 KB, one at a time',
    contenders: mapValues({ cubbyfs, raw }, writingInTurn),
    runsFactor: 9,
    rows: [{ against: 'raw' }],
  },
  {
    id: 'files-write-peers',
    title: 'The same writes, beside other libraries',
    contenders: mapValues(libraries, writingInTurn),
    rows: [{ against: FILE_SYSTEM_PEERS }],
  },
  {
    id: 'files-together',
    title: 'Write 1,000 files of 1 KB, issued together',
    contenders: mapValues(
      fileStores,
      writing((write) => Promise.all(NAMES.map(write))),
    ),
    rows: [{ against: FILE_SYSTEM_PEERS }],
  },
  {
    id: 'files-read',
    title: 'Read 1,000 files of 1 KB, one at a time',
    contenders: mapValues({ cubbyfs, raw }, reading),
    runsFactor: 9,
    rows: [{ against: 'raw' }],
  },
  {
    id: 'files-read-peers',
    title: 'The same reads, beside other libraries',
    contenders: mapValues(libraries, reading),
    rows: [{ against: FILE_SYSTEM_PEERS }],
  },
  {
    id: 'files-open',
    title: 'Open a store and read one file, 20 times',
    contenders: { '100,000 files': opening(100_000), '100 files': opening(100) },
    rows: [{ of: '100,000 files', against: '100 files' }],
  },
  ...Object.entries({ IndexedDB: indexedDbFs, OPFS: opfsFs }).map(([name, openFs]) => ({
    id: `files-append-${name.toLowerCase()}`,
    title: `Append 1 KB to a file in ${name}, 300 times`,
    contenders: { '50 MB': appending(openFs, 50 << 20), 'an empty file': appending(openFs, 0) },
    rows: [{ of: '50 MB', against: 'an empty file' }],
  })),
];
