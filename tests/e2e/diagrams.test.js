// A model can be led to write any diagram. None may run script, or reach a server.
import { expect, onTestFinished, test } from 'vitest';
import { bundle, launch, serve } from '../support/chromium.js';

const PAGE = `
  import 'cubbyfs/ui/styles.css';
  import { Markdown } from 'cubbyfs/ui';
  import { createRoot } from 'react-dom/client';
  const root = createRoot(document.getElementById('root'));
  window.show = (text) => root.render(<Markdown text={text} />);`;

const init = (config) => `%%{init: ${JSON.stringify(config)}}%%\n`;
const LOOSE = init({ securityLevel: 'loose', htmlLabels: true, imageLabels: true });

const hostile = (url) => [
  `flowchart LR\nA\nclick A "${url}" _self`,
  `${LOOSE}flowchart LR\nA\nclick A "javascript:ran()"`,
  `${LOOSE}flowchart LR\nA\nclick A call ran()`,
  `${LOOSE}flowchart LR\nA["<img src='${url}' onerror='ran()'>"]`,
  `${LOOSE}flowchart LR\nA["<script>ran()</script><iframe src='${url}'></iframe>"]`,
  `flowchart LR\nA@{ img: "${url}", label: "picture", w: 60, h: 60 }`,
  `${init({ themeCSS: `@import url(${url}); * { fill: url(${url}); cursor: url(${url}), auto }` })}flowchart LR\nA`,
  `${init({ fontFamily: `x; background: url(${url})` })}flowchart LR\nA`,
  `---\nconfig:\n  themeVariables:\n    mainBkg: "url(${url})"\n---\nflowchart LR\nA`,
  `sequenceDiagram\nparticipant A\nlink A: Open @ ${url}\nproperties A: {"icon": "${url}"}\nA->>A: hi`,
  `stateDiagram-v2\nclassDef bad background:url(${url})\nA\nclass A bad`,
];

test('no diagram runs script or fetches anything, even when it is clicked', async () => {
  const requests = [];
  const server = await serve({
    ...(await bundle({ source: PAGE, external: [] })),
    '/secret': (request, response) => (requests.push(request.url), response.end()),
  });
  const browser = await launch({ viewport: { width: 600, height: 5000 } });
  onTestFinished(async () => (await browser.close(), server.close()));
  const tab = await browser.open(server.url);
  const diagrams = hostile(`${server.url}/secret`);
  await tab.evaluate(
    (text) => ((window.ran = () => fetch('/secret?ran')), window.show(text)),
    diagrams.map((code) => `\`\`\`mermaid\n${code}\n\`\`\``).join('\n\n'),
  );
  const pictures = tab.getByRole('img', { name: 'Diagram' });
  await expect.poll(() => pictures.count(), { timeout: 30_000 }).toBe(diagrams.length);
  for (const picture of await pictures.all()) {
    await picture.evaluate((image) => image.decode());
    await picture.click();
  }
  // This one shows that the server would have heard of any other.
  await tab.evaluate(() => fetch('/secret?last'));
  expect([requests, tab.url()]).toEqual([['/secret?last'], `${server.url}/`]);
  expect(await tab.locator('#root :is(a, script, iframe, style)').count()).toBe(0);
});
