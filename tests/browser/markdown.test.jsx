import { within } from '@testing-library/dom';
import { Markdown } from 'cubbyfs/ui';
import { expect, test, vi } from 'vitest';
import { SAMPLE_ANSWER } from '../../demo/sampleAnswer';
import { range } from '../support/chats.js';
import { frames } from '../support/frames.js';
import { mount } from '../support/mount.jsx';

function show(text, size) {
  const { host, render } = mount(<Markdown text={text} />, size);
  const stream = (next) => render(<Markdown text={next} isStreaming />);
  const texts = (selector) => [...host.querySelectorAll(selector)].map((each) => each.textContent);
  return { host, render, stream, texts };
}

test('code keeps its height when it is highlighted, names its language, and can be copied', async () => {
  const code = 'const a = "<b>";\n\n// two';
  const { host, texts } = show(`\`\`\`js\n${code}\n\`\`\``);
  const before = [host.querySelector('pre').offsetHeight, texts('.hljs-keyword')];
  await expect.poll(() => texts('.hljs-keyword')).toEqual(['const']);
  expect(before).toEqual([host.querySelector('pre').offsetHeight, []]);
  expect([texts('pre'), texts('.cubby-code-bar')]).toEqual([[code], ['js']]);
  const write = vi.spyOn(navigator.clipboard, 'writeText').mockResolvedValue();
  within(host).getByRole('button', { name: 'Copy code' }).click();
  await within(host).findByText('Copied');
  expect(write.mock.calls).toEqual([[code]]);
  write.mockRestore();
});

test('prices and shell variables are text, and TeX is maths', async () => {
  const prices = 'R$ 5 or R$ 9, $5-$10, US$5 or US$9, $HOME/$USER';
  const { texts } = show(
    `${prices}\n\n\\(x^2\\) and $$x^2$$ and $x_1$, see \\[1\\]\n\nSo:\n$$\na\n=\nb\n$$`,
  );
  await expect.poll(() => texts('math')).toEqual(['x2', 'x2', 'x1', 'a=b']);
  expect([texts('p')[0], texts('p')[1].slice(-3)]).toEqual([prices, '[1]']);
});

test('bold works beside Japanese punctuation', () => {
  expect(show('**「重要」**です。これは**“大事”**だ').texts('strong')).toEqual([
    '「重要」',
    '“大事”',
  ]);
});

test('HTML stays text, and only safe addresses are links', () => {
  const links = ['javascript:a', 'JAVA&#9;SCRIPT:a', 'data:text/html,a', 'https://a.test/'];
  const html = 'List<T> <script>window.ran = 1</script> <img src=x onerror=a>';
  const { host, texts } = show(`${html}\n\n${links.map((url) => `[x](${url})`).join('')}`);
  expect([texts('p'), host.querySelector('script, img')]).toEqual([[html, 'xxxx'], null]);
  expect([...host.querySelectorAll('a')].map(({ href, rel }) => [href, rel])).toEqual([
    ['https://a.test/', 'noopener noreferrer'],
  ]);
});

test('a picture is not fetched until it is asked for', async () => {
  const url = `${location.origin}/docs/images/chat.png?secret`;
  const { host } = show(`![chart](${url})`);
  await frames(2);
  expect([host.querySelector('img'), performance.getEntriesByName(url)]).toEqual([null, []]);
  within(host)
    .getByRole('button', { name: /Show picture: chart/ })
    .click();
  await expect.poll(() => host.querySelector('img')?.naturalWidth).toBeGreaterThan(0);
});

test('long code and a wide table scroll inside their blocks on a phone', () => {
  const row = (cell) => `|${`${cell}|`.repeat(20)}\n`;
  const { host } = show(
    `\`\`\`\n${'x '.repeat(150)}\n\`\`\`\n\n${row('heading')}${row('-')}${row('cell')}`,
    { width: 360 },
  );
  const scrolls = (selector) => (
    (host.querySelector(selector).scrollLeft = 99),
    Math.round(host.querySelector(selector).scrollLeft)
  );
  expect([host.scrollWidth, scrolls('pre'), scrolls('.cubby-table')]).toEqual([360, 99, 99]);
});

test('at no character of a stream does a raw mark show, or a finished block move', async () => {
  const text = `${SAMPLE_ANSWER}\n> A [link](https://a.test/b), ~~old~~ and ***both*** \\(y\\)\n\n1. one\n   - [x] **two \`three\`**\n\nEnd`;
  const { host, stream, render } = show(text);
  await expect
    .poll(() => !!host.querySelector('math') && !!host.querySelector('.hljs-keyword'))
    .toBe(true);
  const whole = host.innerHTML;
  const blocks = () => [...host.querySelectorAll('.cubby-blocks > :not(.cubby-blocks)')];
  const tops = blocks().map((block) => block.getBoundingClientRect().top);
  for (const length of range(text.length, 1)) {
    stream(text.slice(0, length));
    expect(host.textContent).not.toMatch(/[*#`|$\\~[\]]|https/);
    for (const [index, block] of blocks().slice(0, -1).entries())
      expect(block.getBoundingClientRect().top).toBeCloseTo(tops[index], 1);
  }
  render(<Markdown text={text} />);
  expect(host.innerHTML).toBe(whole);
});

test.each([
  [
    'code',
    `\`\`\`\n${range(3000)
      .map((n) => `line ${n}\n`)
      .join('')}\`\`\`\n\nAfter`,
  ],
  [
    'list',
    range(2000)
      .map((n) => `${n + 1}. item\n`)
      .join(''),
  ],
  ['paragraph', 'some words here '.repeat(2000)],
  ['text with a late definition', `[a]\n\n${'A paragraph of some length.\n\n'.repeat(600)}[a]: /b`],
])('a long %s loses nothing as it streams, and ends as if it had come whole', (_, text) => {
  const { host, stream, render } = show(text);
  const words = () => host.textContent.replace(/[\s[\]]/g, '');
  const [whole, allWords] = [host.innerHTML, words()];
  for (let length = 1; length < text.length; length += 997) stream(text.slice(0, length));
  stream(`${text}\n`);
  expect(words()).toBe(allWords);
  render(<Markdown text={`${text}\n`} />);
  // Chromium and WebKit can leave an empty attribute where a style was removed.
  expect(host.innerHTML.replaceAll(' style=""', '')).toBe(whole);
});

test('thousands of nested quotes do not take the page down', () => {
  expect(show(`${'>'.repeat(3000)} deep`).host.textContent).toContain('deep');
});

test('only two tildes strike out', () => {
  const text = '3~5 days, 10~20 items, ~4 or ~5~';
  const { texts } = show(`${text} ~~a~b~~`);
  expect([texts('p'), texts('del')]).toEqual([[`${text} a~b`], ['a~b']]);
});

test.each([
  ['见 https://example.com/a，然后继续', 'https://example.com/a'],
  ['（https://example.com/a?b=1）です。', 'https://example.com/a?b=1'],
  ['见https://example.com/a,然后', 'https://example.com/a'],
  ['https://example.com에서', 'https://example.com'],
  ['“https://example.com/a”—yes', 'https://example.com/a'],
  ['https://example.com/wiki/佐々木・東京。次', 'https://example.com/wiki/佐々木・東京'],
])('the link in %s ends before the sentence goes on', (text, link) => {
  const { texts } = show(text);
  expect([texts('a'), texts('p')]).toEqual([[link], [text]]);
});

test.each([
  ['1969. Moon landing', [1969]],
  ['1969. Moon\n1989. Wall\n476. Rome', [1969, 1989, 476]],
  ['99. a\n100. b', [99, 100]],
  ['1. a\n1. b\n1. c', [1, 2, 3]],
  ['123456789. a', [123456789]],
])('the list %j has its numbers, and room for them', (text, numbers) => {
  const { host } = show(text);
  const items = [...host.querySelectorAll('li')];
  expect(items.map(({ value }) => value)).toEqual(numbers);
  const marker = Object.assign(document.createElement('span'), {
    textContent: `${Math.max(...numbers)}.\xa0`,
  });
  items[0].prepend(marker);
  const room = items[0].getBoundingClientRect().left - host.getBoundingClientRect().left;
  expect(room).toBeGreaterThanOrEqual(marker.getBoundingClientRect().width);
});

const FOOTNOTES =
  'Text[^1] and more[^Two].\n[^1]: note\n[^two]: A **long**\nnote.\n\n    Its end.\n\nAfter it all.';

test('a footnote and its mark lead to each other, within their own text', () => {
  const [, { host, texts }] = [show(FOOTNOTES), show(`${FOOTNOTES} [^a-z]`)];
  expect([texts('[role="note"] p'), texts('a'), texts('p').at(-1)]).toEqual([
    ['note', 'A long\nnote.', 'Its end.'],
    [],
    'After it all. [^a-z]',
  ]);
  const address = location.href;
  const mark = within(host).getByRole('button', { name: 'Footnote Two' });
  mark.click();
  expect(document.activeElement.parentElement).toBe(within(host).getAllByRole('note')[1]);
  document.activeElement.click();
  expect([document.activeElement, location.href]).toEqual([mark, address]);
});

test('footnotes stream with no raw mark, and end as if they had come whole', () => {
  const { host, stream, render, texts } = show(FOOTNOTES);
  const whole = host.innerHTML;
  for (const length of range(FOOTNOTES.length, 1)) {
    stream(FOOTNOTES.slice(0, length));
    expect(host.textContent).not.toMatch(/[\^\]:*]/);
    if (length === 12) expect(texts('.cubby-footnote-mark')).toEqual(['1']);
  }
  expect(host.innerHTML).toBe(whole);
  render(<Markdown text={FOOTNOTES} />);
  expect(host.innerHTML).toBe(whole);
});

const GRAPH = 'flowchart LR\n  Write --> Store --> Sync --> Merge --> Show';
const shownPictures = (host) =>
  [...host.querySelectorAll('img')].filter((each) => each.offsetWidth);
const pictureIn = (host) =>
  vi.waitUntil(() => shownPictures(host).find(({ naturalWidth }) => naturalWidth), 30_000);

test('a diagram is code while it streams or is invalid, and moves nothing when it appears', async () => {
  const invalid = show('```mermaid\nflowchart LR\n  A --> [\n```', { height: 1 });
  const open = show(`- item\n\n  \`\`\`mermaid\n  flowchart LR\n  A --> B`, { height: 1 });
  const { host, stream, texts } = show('');
  const height = () => host.firstChild.getBoundingClientRect().height;
  stream(`\`\`\`mermaid\n${GRAPH}`);
  const before = height();
  expect(texts('pre')).toEqual([GRAPH]);
  stream(`\`\`\`mermaid\n${GRAPH}\n\`\`\`\n`);
  expect(decodeURIComponent((await pictureIn(host)).src)).toContain('>Merge<');
  expect([height(), texts('pre')]).toEqual([before, []]);
  expect([invalid.texts('pre').length, open.texts('pre').length]).toEqual([1, 1]);
  within(host).getByRole('button', { name: 'Code' }).click();
  await expect.poll(() => texts('pre')).toEqual([GRAPH]);
});

test('a diagram follows the page’s theme and not its own, and stays readable on a phone', async () => {
  const text = `\`\`\`mermaid\n%%{init: {"theme": "forest"}}%%\n${GRAPH}\n\`\`\``;
  const { host } = show(text, { width: 320 });
  await pictureIn(host);
  const fillIn = (theme) => {
    host.dataset.theme = theme;
    const [picture, ...others] = shownPictures(host);
    expect([others, host.scrollWidth]).toEqual([[], 320]);
    expect(picture.offsetWidth / picture.getAttribute('width')).toBeGreaterThan(0.74);
    return parseInt(/mainBkg,#(..)/.exec(decodeURIComponent(picture.src))[1], 16);
  };
  expect([fillIn('light') > 230, fillIn('dark') < 60]).toEqual([true, true]);
});
