import { playwright } from '@vitest/browser-playwright';
import { rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { aliases } from './scripts/aliases.js';
import {
  CHROMIUM_ARGS,
  findChromium,
  findFirefox,
  findWebKit,
  skippedEngines,
} from './scripts/browsers.js';
import { firefoxProvider, webKitProvider } from './scripts/providers.js';

const CHROMIUM_PROFILE = '.cache/chromium-profile';

/** Node tests that need a server or other processes, stretch passphrases, or try every possible fault. */
const SLOW_IN_NODE = [
  'tests/**/{s3,webdav,dropbox}*.test.*',
  'tests/drivers/node.test.js',
  'tests/wrappers/encrypted.test.js',
  'tests/faults/{chat,vault}.test.js',
  'tests/fixtures/formats.test.js',
  'tests/sync/{simulation,remote}.test.js',
];
/** A chat with a model, in Chromium. */
const MAIN_JOB = ['tests/e2e/models.test.js'];

/**
 * Narrows a project to the files of this run. `--mode quick` takes what `quick` selects, and
 * `--mode full` takes exactly the others. With neither, any file can be run.
 */
function filesOf(mode, all, quick) {
  const { include, exclude = [] } = all;
  if (mode === 'quick') {
    return { include: quick.only ?? include, exclude: [...exclude, ...(quick.except ?? [])] };
  }
  if (mode === 'full') {
    return { include: quick.except ?? include, exclude: [...exclude, ...(quick.only ?? [])] };
  }
  return all;
}

/** The files of tests/browser run inside the page, in one engine after another. */
const inPage = (name, groupOrder, provider) => ({
  extends: true,
  test: {
    name,
    include: ['tests/browser/**/*.test.*'],
    sequence: { groupOrder },
    browser: {
      enabled: true,
      headless: true,
      screenshotFailures: false,
      viewport: { width: 1000, height: 700 },
      instances: [{ browser: name }],
      provider,
    },
  },
});

const chromium = playwright({
  // A private context would keep IndexedDB in memory.
  persistentContext: CHROMIUM_PROFILE,
  launchOptions: { executablePath: findChromium(), args: CHROMIUM_ARGS },
});

const engines = () => [
  inPage('chromium', 1, chromium),
  ...(findFirefox() ? [inPage('firefox', 2, firefoxProvider(findFirefox()))] : []),
  ...(findWebKit() ? [inPage('webkit', 3, webKitProvider(findWebKit()))] : []),
];

/** Each run starts on an empty profile, and ends by naming the engines that it left out. */
const housekeeping = (skipped) => ({
  name: 'cubbyfs-test-run',
  configureVitest({ vitest, project }) {
    if (project.config.browser.name === 'chromium') {
      rmSync(CHROMIUM_PROFILE, { recursive: true, force: true });
    }
    vitest.onClose(() => {
      for (const line of skipped.splice(0)) console.warn(`Tests skipped: ${line}`);
    });
  },
});

export default defineConfig(({ mode }) => ({
  cacheDir: '.cache/vite',
  plugins: [housekeeping(mode === 'quick' ? [] : skippedEngines())],
  resolve: { alias: aliases },
  // With an old cache, Vite finds a new dependency late, and reloads the page in mid-test.
  optimizeDeps: { entries: ['tests/browser/**/*.test.*'], force: true },
  test: {
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 15_000, interval: 20 } },
    projects: [
      {
        extends: true,
        test: {
          name: 'node',
          ...filesOf(
            mode,
            { include: ['tests/**/*.test.*'], exclude: ['tests/{browser,e2e,package}/**'] },
            { except: SLOW_IN_NODE },
          ),
          // By default Vitest leaves one core idle, which is half of a small machine.
          maxWorkers: availableParallelism(),
        },
      },
      ...(mode === 'quick' ? [] : engines()),
      {
        // These drive Chromium from Node: several tabs, reloads, quotas, the packed package.
        extends: true,
        test: {
          name: 'e2e',
          ...filesOf(mode, { include: ['tests/{e2e,package}/**/*.test.*'] }, { only: MAIN_JOB }),
          sequence: { groupOrder: 4 },
          // Each file has its own browser, ports and folders, and spends much of its time waiting.
          maxWorkers: 2,
        },
      },
    ],
  },
}));
