// Finds, and if need be installs, the browsers that tests and benchmarks run in.
import { execSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright';

/** The browser's own toolbar pages, which would take half of the work of starting it. */
const TOOLBAR_FEATURES = [
  'WebUIOmniboxPopup',
  'WebUIOmniboxAimPopup',
  'WebUIOmniboxFullPopup',
  'PreloadTopChromeWebUI',
  'InitialWebUI',
  'WebUIReloadButton',
];

/** Playwright turns these off too. Chromium reads only the last such list, so ours repeats them. */
const PLAYWRIGHT_FEATURES = [
  'AimEnabled',
  'AvoidCorsURLLoaderRestartOnRedirect',
  'AvoidUnnecessaryBeforeUnloadCheckSync',
  'DestroyProfileOnBrowserClose',
  'HttpsFirstBalancedModeAutoEnable',
  'HttpsUpgrades',
  'LensOverlay',
  'MediaRouter',
  'NetworkTimeServiceQuerying',
  'OptimizationHints',
  'PaintHolding',
  'PreconnectToSearch',
  'ThirdPartyStoragePartitioning',
];

export const CHROMIUM_ARGS = [
  `--disable-features=${[...TOOLBAR_FEATURES, ...PLAYWRIGHT_FEATURES].join()}`,
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

function onPath(...names) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

/** `CHROMIUM_PATH`, else a Chromium or Chrome on this machine, else Playwright's own. */
export function findChromium() {
  return (
    process.env.CHROMIUM_PATH ??
    onPath('chromium', 'chromium-browser', 'google-chrome') ??
    [
      '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
      'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
      chromium.executablePath(),
    ].find(existsSync)
  );
}

/** `FIREFOX_PATH`, else a Firefox on this machine. */
export function findFirefox() {
  return (
    process.env.FIREFOX_PATH ??
    onPath('firefox-esr', 'firefox') ??
    [
      '/Applications/Firefox.app/Contents/MacOS/firefox',
      'C:\\Program Files\\Mozilla Firefox\\firefox.exe',
    ].find(existsSync)
  );
}

/** `WEBKIT_PATH`, else WebKitGTK's MiniBrowser. It has no headless mode, so it needs Xvfb too. */
export function findWebKit() {
  if (!onPath('xvfb-run') || !onPath('xauth')) return undefined;
  const folders = ['/usr/libexec', ...readdirSync('/usr/lib').map((name) => `/usr/lib/${name}`)];
  return (
    process.env.WEBKIT_PATH ??
    folders.map((folder) => `${folder}/webkit2gtk-4.1/MiniBrowser`).find(existsSync)
  );
}

const ENGINES = [
  { name: 'Chromium', find: findChromium, packages: 'chromium' },
  { name: 'Firefox', find: findFirefox, packages: 'firefox-esr' },
  { name: 'WebKit', find: findWebKit, packages: 'webkit2gtk-driver xvfb xauth' },
];

const missingEngines = () => ENGINES.filter((engine) => !engine.find());

/** A line for each engine whose tests cannot run here. In CI, that is an error instead. */
export function skippedEngines() {
  const lines = missingEngines().map(
    ({ name, packages }) =>
      `${name} was not found. Install it (on Debian: ${packages}), or set ${name.toUpperCase()}_PATH.`,
  );
  const isCi = !['', 'false', '0'].includes(process.env.CI ?? '');
  if (isCi && lines.length) throw new Error(`CI skips no engine.\n${lines.join('\n')}`);
  return lines;
}

const run = (command) => execSync(command, { stdio: 'inherit' });
const canUseApt = () => process.getuid?.() === 0 && onPath('apt-get');

export function installBrowsers({ onlyChromium = false } = {}) {
  const packages = missingEngines()
    .filter(({ name }) => !onlyChromium || name === 'Chromium')
    .map((engine) => engine.packages);
  if (packages.length && canUseApt()) {
    try {
      run('apt-get update');
      for (const each of packages) run(`DEBIAN_FRONTEND=noninteractive apt-get install -y ${each}`);
    } catch {
      // apt has printed why, and the test run names each engine that is still missing.
    }
  }
  if (!findChromium()) run('npx playwright install chromium');
  if (!findChromium()) throw new Error('No Chromium was found. Set CHROMIUM_PATH to one.');
}
