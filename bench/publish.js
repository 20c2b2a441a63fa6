// Writes the figures of the last `npm run bench` into docs/benchmarks.md, and draws their chart.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { drawChart } from './chart.js';
import { compare, describe, FIGURES } from './report.js';

const PAGE = 'docs/benchmarks.md';
const saved = readdirSync('.cache/bench')
  .map((name) => JSON.parse(readFileSync(`.cache/bench/${name}`, 'utf8')))
  .sort((a, b) => a.order - b.order);

function rowsOf({ scenario: { title, rows }, results }) {
  const told = new Set();
  return rows.map((row, index) => {
    const { figure, of, best, shown } = compare(row, results);
    const key = `${figure} ${of}`;
    const others = Object.keys(results).filter(
      (name) =>
        name !== of &&
        results[name][figure] &&
        (!told.has(key) && of === 'cubbyfs' ? true : name === best),
    );
    const beside = others.map((name) => {
      const text = describe(figure, results[name][figure]);
      return `${name === best ? `**${name}**` : name} ${text}`;
    });
    told.add(key);
    const what = [
      of !== 'cubbyfs' && /\D/.test(of.replaceAll(',', '')) && of,
      figure !== 'ms' && FIGURES[figure].label,
    ];
    const label = [index ? '…' : title, ...what].filter(Boolean).join(index ? ' ' : ': ');
    return [label, describe(figure, results[of][figure]), beside.join('; '), best ? shown : ''];
  });
}

const table = (rows) =>
  [['Work', 'cubbyfs', 'Beside', 'Ratio'], Array(4).fill('-'), ...rows]
    .map((cells) => `| ${cells.join(' | ')} |`)
    .join('\n');

// Each table stands between `<!-- figures: <id prefixes> -->` and `<!-- end -->`. One that has no
// new results stays as it is.
const page = readFileSync(PAGE, 'utf8').replace(
  /(<!-- figures: (.+?) -->)[^]*?(<!-- end -->)/g,
  (old, start, prefixes, end) => {
    const isIn = ({ scenario }) => prefixes.split(' ').some((each) => scenario.id.startsWith(each));
    if (prefixes !== 'machine' && !saved.some(isIn)) return old;
    const body =
      prefixes === 'machine'
        ? `Measured in ${saved[0].machine}.`
        : table(saved.filter(isIn).flatMap(rowsOf));
    return `${start}\n\n${body}\n\n${end}`;
  },
);
writeFileSync(PAGE, await format(page, { ...(await resolveConfig(PAGE)), filepath: PAGE }));

// The chart is drawn from the page, so that it agrees with tables from earlier runs too.
const PEERS = /^(raw|Dexie|lightning-fs|virtua|react-virtuoso|TanStack|Streamdown|PouchDB)/;
const bars = page.split('\n').flatMap((line) => {
  const [, title = '', , beside = '', shown = ''] = line.split('|').map((cell) => cell.trim());
  const best = /\*\*(.+?)\*\*/.exec(beside)?.[1] ?? '';
  const isBar = PEERS.test(best) && !/^…|: size$/.test(title);
  const short = title.length > 66 ? title.split(', ')[0] : title;
  return isBar ? { title: short, best, value: parseFloat(shown) } : [];
});
writeFileSync('docs/images/benchmarks.svg', drawChart(bars));
