// Turns a scenario's figures into what is printed.
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const worst = (values) => Math.max(...values);
const round = (value) => Number(value.toPrecision(3)).toLocaleString('en');

/** One stall or jump is felt, so those figures take the worst run. */
export const FIGURES = {
  ms: { label: 'time', pick: median, show: (value) => `${round(value)} ms` },
  busyMs: { label: 'busy time', pick: median, show: (value) => `${round(value)} ms` },
  longestTaskMs: {
    label: 'longest task',
    pick: worst,
    show: (value) => (value ? `${round(value)} ms` : 'under 50 ms'),
  },
  driftPx: { label: 'drift', pick: worst, show: (value) => `${Number(value.toFixed(1))} px` },
  memoryMb: { label: 'memory', pick: worst, show: (value) => `${value.toFixed(1)} MB` },
  requests: { label: 'requests', pick: worst, show: (value) => `${value}` },
  newestShare: {
    label: 'until the newest 20 can be read, against the whole download',
    pick: median,
    show: (value) => `${value.toFixed(2)} ×`,
  },
  storedShare: {
    label: 'stored against the JSON',
    pick: worst,
    show: (value) => `${value.toFixed(2)} ×`,
  },
  sizeKb: { label: 'size', pick: worst, show: (value) => `${value.toFixed(2)} KB` },
};

/** A figure with its spread, if it has one. */
export function describe(figure, values) {
  const { pick, show } = FIGURES[figure];
  const spread = `(${round(Math.min(...values))}–${round(worst(values))})`;
  return pick === median && values.length > 1
    ? `${show(pick(values))} ${spread}`
    : show(pick(values));
}

/** A row with `against` gives the ratio to the best of those contenders, and any other the figure itself. */
export function compare(row, results) {
  const { figure = 'ms', of = 'cubbyfs', against } = row;
  const valueOf = (name) => FIGURES[figure].pick(results[name][figure]);
  const [best] = [against ?? []].flat().sort((a, b) => valueOf(a) - valueOf(b));
  // The machine's speed drifts, so each run is compared with the one that was made beside it.
  const ratios = () => results[of][figure].map((own, run) => own / results[best][figure][run]);
  const value = best ? median(ratios()) : valueOf(of);
  return {
    figure,
    of,
    best,
    value,
    shown: best ? `${value.toFixed(2)} ×` : FIGURES[figure].show(value),
  };
}

export function print({ title, rows, shows = ['ms'] }, results) {
  console.log(`\n${title}`);
  for (const [name, figures] of Object.entries(results)) {
    const cells = shows.map((figure) =>
      `${FIGURES[figure].label} ${describe(figure, figures[figure])}`.padEnd(36),
    );
    console.log(`  ${name.padEnd(35)} ${cells.join('')}`.trimEnd());
  }
  for (const row of rows) {
    const { figure, of, best = '', shown } = compare(row, results);
    console.log(`  → ${FIGURES[figure].label} of ${of}: ${shown} ${best}`.trimEnd());
  }
}
