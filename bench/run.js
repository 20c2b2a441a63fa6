// Runs the benchmark in Chromium with a profile on disk. docs/benchmarks.md gives the options.
import { mkdirSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { bundle, launch, serve } from '../tests/support/chromium.js';
import { measure } from './measure.js';
import { print } from './report.js';
import { measureSizes, sizeScenarios } from './sizes.js';

const { values: options, positionals: filters } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: 'string', default: '5' },
    profile: { type: 'string', multiple: true },
  },
});
const runs = Number(options.runs);
if (!Number.isInteger(runs) || runs < 1) throw new Error('--runs must be a positive integer');

const worker = await bundle({ file: 'bench/serviceWorker.js', mode: 'production', format: 'iife' });
const server = await serve({
  ...(await bundle({ file: 'bench/page.js', mode: 'production' })),
  '/sw.js': worker['/app.js'],
});
try {
  const first = await launch();
  const inPage = await (await first.open(server.url)).evaluate(() => window.bench.describe());
  const all = [...inPage, ...sizeScenarios];
  const machine = `Chromium ${first.context.browser().version()}, ${cpus().length} cores of ${cpus()[0].model}, ${process.platform}`;
  await first.close();
  const scenarios = all.filter(
    ({ id }) => !filters.length || filters.some((filter) => id.includes(filter)),
  );
  if (!scenarios.length)
    throw new Error(`No scenario matches. Choose from: ${all.map(({ id }) => id).join(', ')}`);
  console.log(`${machine}\nMedian of ${runs} interleaved runs (fastest–slowest)`);

  mkdirSync('.cache/bench', { recursive: true });
  for (const scenario of scenarios) {
    const settings = { url: server.url, runs, profiles: options.profile };
    const results = await (scenario.sources ? measureSizes : measure)(scenario, settings);
    print(scenario, results);
    const order = all.indexOf(scenario);
    writeFileSync(
      `.cache/bench/${scenario.id}.json`,
      JSON.stringify({ order, machine, scenario, results }),
    );
  }
} finally {
  server.close();
}
