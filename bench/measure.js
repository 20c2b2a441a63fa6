// Runs one scenario in a browser of its own.
import { setTimeout as sleep } from 'node:timers/promises';
import { launch } from '../tests/support/chromium.js';
import { profile } from './profile.js';

/** The page's heap and buffers, after a collection. */
export async function liveBytes(session) {
  await session.send('HeapProfiler.collectGarbage');
  const { usedSize, backingStorageSize } = await session.send('Runtime.getHeapUsage');
  return usedSize + backingStorageSize;
}

/** How far `probe` rises, in MB, while `run` lasts. */
export async function peakGrowthMb(probe, run) {
  const before = await probe();
  let [peak, isRunning] = [before, true];
  const running = run();
  Promise.allSettled([running]).then(() => (isRunning = false));
  while (isRunning) {
    const start = performance.now();
    peak = Math.max(peak, await probe());
    // Collecting a large heap is slow, and must leave the work most of the time.
    await sleep(Math.max(100, (performance.now() - start) * 5));
  }
  await running;
  return (peak - before) / 1e6;
}

async function busyMs(session) {
  const { metrics } = await session.send('Performance.getMetrics');
  return metrics.find(({ name }) => name === 'TaskDuration').value * 1000;
}

/** Gives each contender's figures, as a list with one value for each run. */
export async function measure(scenario, { url, runs, profiles }) {
  const { id, contenders, shows = [], maxRuns = Infinity, runsFactor = 1 } = scenario;
  const browser = await launch();
  try {
    const page = await browser.open(url);
    const session = await browser.context.newCDPSession(page);
    await session.send('Performance.enable');
    const run = () => page.evaluate(() => window.bench.run());
    const results = Object.fromEntries(contenders.map((name) => [name, {}]));

    async function take(name, observe) {
      await page.evaluate((args) => window.bench.prepare(args), [id, name]);
      // Nobody pays for the garbage of the contender before.
      await session.send('HeapProfiler.collectGarbage');
      const figures = await observe();
      if (!(await page.evaluate(() => window.bench.check()))) {
        throw new Error(`${name} gave a wrong result in ${id}`);
      }
      for (const [figure, value] of Object.entries(figures ?? {})) {
        (results[name][figure] ??= []).push(value);
      }
    }

    for (let round = 0; round < Math.min(runs * runsFactor, maxRuns); round++) {
      // Alternating the order keeps a warming or tiring machine from favouring anyone.
      for (const name of round % 2 ? contenders.toReversed() : contenders) {
        await take(name, async () => {
          const before = await busyMs(session);
          return { ...(await run()), busyMs: (await busyMs(session)) - before };
        });
      }
    }
    // Collections and profiling take time, so they get runs of their own.
    for (const name of shows.includes('memoryMb') ? contenders : []) {
      await take(name, async () => ({
        memoryMb: await peakGrowthMb(() => liveBytes(session), run),
      }));
    }
    for (const name of contenders.filter((each) => profiles?.includes(each))) {
      await take(name, () => profile(session, `${id}, ${name}`, run));
    }
    return results;
  } finally {
    await browser.close();
  }
}
