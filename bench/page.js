// The benchmark's page. A scenario is { id, title, rows, contenders }; each contender is an
// async function that sets up, and gives { run, check, figures? }. Only `run` is measured.
import { chatScenarios } from './scenarios/chat.js';
import { fileScenarios } from './scenarios/files.js';
import { historyScenarios } from './scenarios/history.js';
import { listScenarios } from './scenarios/list.jsx';
import { liveScenarios } from './scenarios/live.js';
import { markdownScenarios } from './scenarios/markdown.jsx';
import { opfsScenarios } from './scenarios/opfs.js';
import { replyScenarios } from './scenarios/reply.js';
import { scaleScenarios } from './scenarios/scale.js';
import { searchScenarios } from './scenarios/search.js';
import { serveScenarios } from './scenarios/serve.js';
import { startScenarios } from './scenarios/start.jsx';
import { treeScenarios } from './scenarios/tree.jsx';
import { timelineScenarios } from './scenarios/timeline.js';
import { syncScenarios } from './scenarios/sync.js';
import { vaultScenarios } from './scenarios/vault.js';

const scenarios = [
  ...fileScenarios,
  ...liveScenarios,
  ...treeScenarios,
  ...opfsScenarios,
  ...chatScenarios,
  ...historyScenarios,
  ...replyScenarios,
  ...timelineScenarios,
  ...searchScenarios,
  ...listScenarios,
  ...startScenarios,
  ...markdownScenarios,
  ...vaultScenarios,
  ...serveScenarios,
  ...scaleScenarios,
  ...syncScenarios,
];

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
let contender;
let result;

window.bench = {
  describe: () =>
    scenarios.map(({ contenders, ...rest }) => ({ ...rest, contenders: Object.keys(contenders) })),

  async prepare([id, name]) {
    result = undefined;
    contender = await scenarios.find((each) => each.id === id).contenders[name]();
    // Lets the browser finish what the set-up left it to do.
    await sleep(300);
  },

  async run() {
    // The browser reports only tasks of 50 ms or more.
    const tasks = [];
    const observer = new PerformanceObserver((list) => tasks.push(...list.getEntries()));
    observer.observe({ type: 'longtask' });
    await sleep();
    const start = performance.now();
    result = await contender.run();
    const ms = performance.now() - start;
    await sleep();
    tasks.push(...observer.takeRecords());
    observer.disconnect();
    const longestTaskMs = Math.max(0, ...tasks.map((task) => task.duration));
    return { ms, longestTaskMs, ...contender.figures?.(result) };
  },

  check: () => contender.check(result),
};
