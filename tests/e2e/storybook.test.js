import * as main from 'cubbyfs';
import * as ui from 'cubbyfs/ui';
import { readdirSync, readFileSync } from 'node:fs';
import { afterAll, afterEach, expect, onTestFinished, test } from 'vitest';
import { gzippedSize } from '../../scripts/gzippedSize.js';
import { launch } from '../support/chromium.js';
import {
  axeViolations,
  buildStorybook,
  expectLoaded,
  outcomeOf,
  recordOutcomes,
  serveStorybook,
} from '../support/storybook.js';

// The build comes first, since its index names the tests.
const entries = await buildStorybook();
const stories = entries.filter(({ type }) => type === 'story');
const docsPages = entries.filter(({ type }) => type === 'docs');
const server = await serveStorybook();
const browser = await launch({ permissions: ['clipboard-read', 'clipboard-write'] });
await browser.context.addInitScript(recordOutcomes);
browser.context.setDefaultTimeout(60_000);

afterEach(() => expect(browser.errors.splice(0)).toEqual([]));
afterAll(() => Promise.all([server.close(), browser.close()]));

async function open(url) {
  const page = await browser.open(url);
  onTestFinished(() => page.close());
  return page;
}

// The accessibility panel's own run of axe would collide with ours.
const entryUrl = ({ id, type }) =>
  `${server.url}/iframe.html?id=${id}&viewMode=${type}&globals=a11y.manual:!true`;

// Stories follow one another in one tab, as in the sidebar, which saves loading Storybook for each.
const stage = await browser.open(entryUrl(stories.at(-1)));
await outcomeOf(stage, stories.at(-1).id);

async function showStory(story) {
  await stage.bringToFront();
  await stage.evaluate((storyId) => {
    window.outcomes = {};
    window.__STORYBOOK_ADDONS_CHANNEL__.emit('setCurrentStory', { storyId, viewMode: 'story' });
  }, story.id);
  expect(await outcomeOf(stage, story.id)).toBe('success');
  await expectLoaded(stage.locator('#storybook-root'), story);
}

/** Waits for every story on the page too, in whichever frame it is. */
async function openDocs(docs) {
  const page = await open(entryUrl(docs));
  await page.locator('.sbdocs-content h1').first().waitFor();
  for (const story of stories.filter(
    ({ title, tags }) => title === docs.title && tags.includes('autodocs'),
  )) {
    const inline = `#story--${story.id}-inner, #story--${story.id}--primary-inner`;
    const holder = page.locator(`${inline}, #iframe--${story.id}`);
    await holder.scrollIntoViewIfNeeded();
    const frame = await (await holder.elementHandle()).contentFrame();
    await frame?.waitForURL(/iframe\.html/);
    expect(await outcomeOf(frame ?? page, story.id), story.id).toBe('success');
    await expectLoaded(frame?.locator('#storybook-root') ?? holder, story);
  }
  return page;
}

test.each(stories)(
  'the story $id plays with no console error, and axe finds nothing',
  async (story) => {
    await showStory(story);
    expect(await axeViolations(stage)).toEqual([]);
  },
);

test('the language switch translates a story, whose steps still play', async () => {
  const story = stories.find(
    ({ title, name }) => title.endsWith('/SyncSetup') && /passphrase/i.test(name),
  );
  const page = await open(`${entryUrl(story)};locale:de`);
  expect(await outcomeOf(page, story.id)).toBe('success');
  await page.getByLabel('Passphrase wiederholen').waitFor();
});

test('those checks catch a console error, an uncaught error and an unnamed button', async () => {
  const page = await open(entryUrl(stories[0]));
  await outcomeOf(page, stories[0].id);
  await page.evaluate(() => {
    document.querySelector('#storybook-root').append(document.createElement('button'));
    console.error('logged');
    setTimeout(() => {
      throw new Error('thrown');
    });
  });
  expect(await axeViolations(page)).toEqual(['button-name: <button></button>']);
  await expect.poll(() => browser.errors).toEqual(['logged', 'thrown']);
  browser.errors.length = 0;
});

/** Sets a control of Storybook's to something else. */
async function changeControl(row) {
  const choice = row.locator('input[type="radio"]:not(:checked)');
  await row.locator('input[type="radio"], button').first().waitFor();
  if (await choice.count()) return choice.first().click();
  await row
    .getByRole('switch')
    .or(row.getByRole('button', { name: /JSON/ }))
    .first()
    .click();
  const json = row.locator('textarea');
  const texts = Object.entries(JSON.parse(await json.inputValue()));
  await json.fill(
    JSON.stringify(Object.fromEntries(texts.map(([key, text]) => [key, `${text}!`]))),
  );
  await json.blur();
}

const subjects = [
  ...Object.keys(main)
    .filter((name) => /^use[A-Z]/.test(name))
    .map((name) => ({ name, title: `Hooks/${name}`, table: 'Result' })),
  ...Object.keys(ui).map((name) =>
    // That hook gives one function, and not an object.
    name === 'useErrorText'
      ? { name, title: `Hooks/${name}`, table: 'Result', leastRows: 1 }
      : { name, title: `Components/${name}`, table: 'Props' },
  ),
];

test.each(subjects)(
  '$name has a page with a story, a working control, usage, a table and an error state',
  async ({ name, title, table, leastRows = 2 }) => {
    const docs = docsPages.find((each) => each.title === title);
    expect(docs, `a story file with the title ${title}`).toBeDefined();
    const own = stories.filter((story) => story.title === title);
    const errorStories = own.filter(({ tags }) => tags.includes('error'));
    expect(errorStories).not.toEqual([]);
    // Its play function is what proves that a story shows its error.
    for (const { tags } of errorStories) expect(tags).toContain('play-fn');

    const page = await openDocs(docs);
    expect(await page.locator('h2').allTextContents()).toEqual(
      expect.arrayContaining(['Usage', 'API', 'Error states']),
    );
    expect(await page.locator('.docblock-source').first().textContent()).toContain(name);
    expect(
      await page.getByRole('table', { name: table, exact: true }).getByRole('rowheader').count(),
    ).toBeGreaterThanOrEqual(leastRows);

    const primary = page.locator(`#story--${own[0].id}--primary-inner`);
    const before = await primary.innerHTML();
    await changeControl(page.locator('.docblock-argstable-body > tr').first());
    await expect.poll(() => primary.innerHTML()).not.toBe(before);
  },
);

test('the tables give the types and comments of the source', async () => {
  const page = await open(entryUrl({ id: 'hooks-usefile--docs', type: 'docs' }));
  const cells = (table, name) =>
    page
      .getByRole('table', { name: table, exact: true })
      .locator(`tr:has(> th:text-is("${name}")) > td`)
      .allTextContents();
  await expect
    .poll(() => cells('Options', 'maxTextBytes?'))
    .toEqual(['number', expect.stringContaining('16 MiB')]);
  expect((await cells('Arguments', 'fs'))[0]).toBe('Fs | null');
  expect((await cells('Result', 'status'))[0]).toContain("'loading'");
});

test.each(docsPages.filter(({ title }) => !title.includes('/')))(
  'the page $title renders, and its links lead to pages',
  async (docs) => {
    const page = await openDocs(docs);
    const links = await page
      .locator('a[href*="path="]')
      .evaluateAll((all) => all.map(({ href }) => href.split('/').at(-1)));
    expect(entries.map(({ id }) => id)).toEqual(expect.arrayContaining(links));
  },
);

test('it opens on the introduction, whose chat survives a reload', async () => {
  const page = await open(server.url);
  const docs = page.frameLocator('#storybook-preview-iframe');
  await docs.getByRole('textbox', { name: 'Message' }).fill('Good morning');
  await page.keyboard.press('Enter');
  await docs
    .locator('[data-message-id]:not([data-status])', { hasText: 'You said: Good morning' })
    .waitFor();
  await page.reload();
  await expect
    .poll(() => docs.locator('[data-message-id] .cubby-text').allTextContents())
    .toContain('Good morning');
});

test('each single-file hook shows its size, and its button copies it exactly', async () => {
  const files = readdirSync('standalone').filter((file) => /^use\w+\.[jt]s$/.test(file));
  expect(files).not.toEqual([]);
  const page = await open(`${server.url}/?path=/docs/single-file-hooks--docs`);
  for (const file of files) {
    const [name, extension] = file.split('.');
    const section = page
      .frameLocator('#storybook-preview-iframe')
      .locator(`section[aria-label="${name} as a single file"]`);
    const bar = section.locator('.reference-file-bar');
    await bar.getByLabel(extension === 'ts' ? 'TypeScript' : 'JavaScript').check();
    const { lines, kilobytes } = await gzippedSize(`standalone/${file}`);
    expect(await bar.textContent()).toContain(`${lines} lines, ${kilobytes.toFixed(2)} KB`);
    await bar.getByRole('button', { name: `Copy ${file}` }).click();
    await bar.getByText('Copied.').waitFor();
    const copied = await page.evaluate(() => navigator.clipboard.readText());
    expect(copied).toBe(readFileSync(`standalone/${file}`, 'utf8'));
  }
});
