// @vitest-environment jsdom
// Draws each example of the CommonMark spec, and compares it with the HTML that the spec gives.
import { tests as examples } from 'commonmark-spec';
import { Markdown } from 'cubbyfs/ui';
import { Lexer } from 'marked';
import { renderToStaticMarkup } from 'react-dom/server';
import { expect, test, vi } from 'vitest';
import { BlockReader } from '../../src/ui/markdown/BlockReader.js';

/** The differences that are meant, other than HTML. docs/reference/markdown.md lists them too. */
const MEANT = {
  'an empty heading is left out': [79],
  'only web, mail and telephone addresses are links': [596, 598, 599, 601],
  'a bare address is a link, as on GitHub': [602, 608, 611, 612],
};

const withTabs = (text) => text.replaceAll('→', '\t');

function holdsHtml(markdown) {
  return JSON.stringify(Lexer.lex(markdown)).includes('"type":"html"');
}

/** The structure, text and addresses of some HTML, without our wrappers and buttons. */
function outline(node) {
  if (node.nodeType === 3) return node.data;
  const name = node.localName;
  if (name === 'pre')
    return `<pre ${node.firstChild.className}>${JSON.stringify(node.textContent.replace(node.tabIndex ? /\n$/ : /$^/, ''))}`;
  if (name === 'img') return `<img ${address(node.getAttribute('src'))} ${node.alt}>`;
  if (node.matches('.cubby-code-bar')) return '';
  if (name === 'button')
    return `<img ${address(node.title)} ${node.firstChild.nextSibling.textContent.replace(/^Show picture(: )?/, '')}>`;
  const inner = [...node.childNodes].map(outline).join('');
  if (name === 'div') return inner;
  const detail =
    name === 'a'
      ? `${address(node.getAttribute('href'))} ${node.title}`
      : (node.getAttribute('start') ?? '');
  return `<${name} ${detail}>${inner}</${name}>`;
}

const address = (url) => decodeURIComponent(url ?? '');

function outlineOf(html) {
  const root = Object.assign(document.createElement('div'), { innerHTML: html });
  return outline(root)
    .replace(/\s*(<\/?(p|li|ul|ol|blockquote|h\d|hr|br|pre)\b[^>]*>)\s*/g, '$1')
    .replace(/\s+/g, ' ')
    .trim();
}

test('the examples of the CommonMark spec differ only where that is meant', () => {
  const differing = examples
    .filter(({ markdown }) => !holdsHtml(withTabs(markdown)))
    .filter(({ markdown, html }) => {
      const drawn = renderToStaticMarkup(<Markdown text={withTabs(markdown)} />);
      return outlineOf(drawn) !== outlineOf(withTabs(html));
    });
  expect(differing.map(({ number }) => number)).toEqual(
    Object.values(MEANT)
      .flat()
      .sort((a, b) => a - b),
  );
});

const shapeOf = (nodes) =>
  JSON.stringify(nodes, (key, value) => (key === 'raw' ? undefined : value));

test.each(['', '\n', '\n\nAfter.', '\n \nAfter.', '\n# After', '\n\n[a]: https://example.com'])(
  'a long table that ends with %j is at each character as if it were read afresh',
  (ending) => {
    const rows = Array.from({ length: 24 }, (_, n) => `| **${n}** | \`a\` [a] *b |`);
    const text = `Before.\n\n| n | text |\n| - | -: |\n${rows.join('\n')}${ending}`;
    const reader = new BlockReader();
    for (let length = 1; length <= text.length - ending.length; length++) {
      const start = text.slice(0, length);
      const cellsOf = (nodes) => nodes.at(-1)?.rows?.map((row) => row.map(({ text }) => text));
      expect(cellsOf(reader.read(start, true))).toEqual(
        cellsOf(new BlockReader().read(start, true)),
      );
    }
    for (const length of [...ending].keys())
      reader.read(text.slice(0, length - ending.length), true);
    expect(shapeOf(reader.read(text, false))).toBe(shapeOf(new BlockReader().read(text, false)));
  },
);

test('each example, streamed a character at a time, ends as it does whole', () => {
  const differing = examples.filter(({ markdown }) => {
    const [text, reader] = [withTabs(markdown), new BlockReader()];
    for (let length = 1; length <= text.length; length++) reader.read(text.slice(0, length), true);
    return shapeOf(reader.read(text, false)) !== shapeOf(new BlockReader().read(text, false));
  });
  expect(differing.map(({ markdown }) => markdown)).toEqual([]);
});

test.each([
  ['paragraphs', 'A paragraph with **bold** in it.\n\n', ''],
  ['one paragraph', 'word after word ', ''],
  ['one list', '- an item\n', ''],
  ['one block of code', 'let a = 1;\n', '```js\n'],
])('in 200 KB of %s, a step parses only the end', (_, unit, start) => {
  const text = start + unit.repeat(200_000 / unit.length);
  const reader = new BlockReader();
  for (let length = 5000; length < text.length; length += 5000)
    reader.read(text.slice(0, length), true);
  reader.read(text, true);
  const lex = vi.spyOn(Lexer.prototype, 'lex');
  expect(JSON.stringify(reader.read(`${text}more`, true).at(-1))).toContain('more');
  expect(lex.mock.calls.join('').length).toBeLessThan(20_000);
  lex.mockRestore();
});

test.each([
  ['lines of code', 'self._v1 = _private\n'.repeat(200)],
  ['one line of JSON', '{"_id":1,"_rev":2},'.repeat(2000)],
  ['pointers', 'int *a, **b; '.repeat(3000)],
  ['brackets', 'a [b '.repeat(1000)],
])('a frame of %s, whose marks never close, lexes little more than the text', (_, text) => {
  const reader = new BlockReader();
  reader.read(text, true);
  const lexInline = vi.spyOn(Lexer.prototype, 'inlineTokens');
  const blocks = reader.read(`${text}more`, true);
  const lengths = lexInline.mock.calls.map(([source]) => source.length);
  lexInline.mockRestore();
  expect(JSON.stringify(blocks.at(-1))).toContain('more');
  expect(lengths.length).toBeLessThan(10);
  expect(lengths.reduce((a, b) => a + b)).toBeLessThan(text.length + 3100);
});
