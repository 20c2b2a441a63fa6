const WIDTH = 880;
const LEFT = 430;
const ROW = 26;
const TOP = 52;
const TICKS = [1 / 32, 1 / 8, 1 / 2, 1, 2];

const xOf = (ratio) => (LEFT + (Math.log2(ratio) + 5) * 46).toFixed(1);
const text = (x, y, content, rest = '') =>
  `<text x="${x}" y="${y}" ${rest}>${content.replaceAll('&', '&amp;').replaceAll('<', '&lt;')}</text>`;

/** An SVG with a bar for each `{ title, value, best }`, on a log scale around 1. */
export function drawChart(bars) {
  const bottom = TOP + bars.length * ROW;
  const grid = TICKS.map(
    (tick) =>
      `<path d="M${xOf(tick)} ${TOP - 6}V${bottom}" stroke="${tick === 1 ? '#555' : '#ddd'}"/>` +
      text(xOf(tick), bottom + 16, tick < 1 ? `1/${1 / tick}` : `${tick}`, 'text-anchor="middle"'),
  );
  const rows = bars.map(({ title, value, best }, index) => {
    const y = TOP + index * ROW;
    const colour = value <= 1 ? '#1d6b5c' : '#c2571a';
    return (
      text(LEFT - 12, y + 13, title, 'text-anchor="end"') +
      `<path d="M${xOf(1)} ${y + 9}H${xOf(value)}" stroke="${colour}" stroke-width="14"/>` +
      text(xOf(2.3), y + 13, `${value.toFixed(2)} × ${best}`)
    );
  });
  const height = bottom + 28;
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="12" fill="#222">
<rect width="${WIDTH}" height="${height}" fill="#fff"/>
${text(16, 24, "Our time divided by the other's. Left of 1 is faster.", 'font-size="14"')}
${[...grid, ...rows].join('\n')}
</svg>
`;
}
