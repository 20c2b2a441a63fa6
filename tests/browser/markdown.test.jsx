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
