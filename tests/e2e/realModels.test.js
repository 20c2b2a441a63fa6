// The README's example, in Chromium, on real llama.cpp and Ollama.
import { transform } from 'esbuild';
import { toOllamaMessages } from 'cubbyfs/models';
import { Ollama } from 'ollama';
import { expect, onTestFinished, test } from 'vitest';
import { range } from '../support/chats.js';
import { bundle, launch, serve } from '../support/chromium.js';
import { pdfOf, wordOf } from '../support/documents.js';
import { firstBlock } from '../support/firstBlock.js';
import { REAL_SERVERS, startRealModel } from '../support/realModels.js';
import { openStore } from '../support/replies.js';
import { isSummaryRequest, question } from '../support/smallModel.js';

async function openReadme(url) {
  const example = firstBlock('README.md', 'tsx').replace('http://localhost:11434', url);
  const { code } = await transform(example, { loader: 'tsx', jsx: 'preserve' });
  const source = `${code}
    import { createRoot } from 'react-dom/client';
    document.body.style.cssText = 'margin: 0; font-family: system-ui';
    createRoot(document.getElementById('root')).render(<App />);`;
  const [server, browser] = await Promise.all([
    bundle({ source, mode: 'production' }).then(serve),
    launch(),
  ]);
  onTestFinished(async () => (await browser.close(), server.close()));
  const page = await browser.open(server.url);
  const exchanges = [];
  page.on('response', (response) => {
    if (response.url().endsWith('/chat/completions') && response.request().method() === 'POST')
      exchanges.push({ request: response.request().postDataJSON(), status: response.status() });
  });
  return { page, exchanges };
}

/** Waits for the answer to a question. The tiny model sometimes says nothing, and is then asked again. */
async function answerTo(page, text) {
  const rows = page.getByRole('article');
  await expect
    .poll(() => rows.nth(-2).innerText({ timeout: 60_000 }), { timeout: 60_000 })
    .toContain(text.trim());
  for (;;) {
    const reply = page.locator('[data-role="assistant"][data-latest]');
    const status = await reply.getAttribute('data-status', { timeout: 60_000 });
    if (!status) return;
    expect(await reply.innerText()).toContain('The model gave an empty answer.');
    const id = await reply.getAttribute('data-message-id');
    await reply.getByRole('button', { name: 'Retry' }).click();
    await page.locator(`[data-message-id="${id}"]`).waitFor({ state: 'detached' });
  }
}

async function ask(page, text, file) {
  if (file)
    await page
      .locator('input[type=file]')
      .setInputFiles({ ...file, buffer: Buffer.from(file.buffer) });
  await page.getByRole('textbox', { name: 'Message', exact: true }).fill(text);
  await page.keyboard.press('Enter');
  await answerTo(page, text);
}

const lines = (start, count) => [
  start,
  ...range(count).map((n) => `Clause ${n} says the same again.`),
];

test.for(REAL_SERVERS)(
  '%s, with a window of 2,048, gets through 60 turns',
  { timeout: 400_000 },
  async (name, context) => {
    const { page, exchanges } = await openReadme(await startRealModel(context, name, 2048));
    const lastRequest = () =>
      JSON.stringify(exchanges.findLast(({ request }) => !isSummaryRequest(request)).request);
    const files = {
      3: {
        name: 'lease.pdf',
        mimeType: 'application/pdf',
        buffer: pdfOf([lines('The rent is 900.', 10).join('\n')]),
      },
      17: { name: 'terms.docx', mimeType: '', buffer: await wordOf(...lines('No pets.', 300)) },
      31: {
        name: 'photo.jpg',
        mimeType: 'image/jpeg',
        buffer: await page.screenshot({ type: 'jpeg' }),
      },
    };
    const expected = {
      3: 'The rent is 900.',
      4: 'The rent is 900.',
      17: 'No pets.',
      31: 'cannot see pictures',
    };
    for (const turn of range(60, 1)) {
      if (turn === 45) {
        const row = page.getByRole('article').filter({ hasText: 'fact25 ' });
        await row.hover();
        await row.getByRole('button', { name: 'Edit' }).click();
        await page.getByRole('textbox', { name: 'Edit message' }).fill(question(turn));
        await page.keyboard.press('Enter');
        await answerTo(page, question(turn));
        expect(lastRequest()).not.toMatch(/fact(2[5-9]|3\d)/);
      } else await ask(page, question(turn), files[turn]);
      expect(lastRequest()).toContain(expected[turn] ?? `fact${turn} `);
      if (turn === 31) await page.getByText('The model did not see photo.jpg').waitFor();
      if (turn === 52) await page.reload();
    }
    await page.getByText('Earlier messages are summarised').last().click();
    await page.locator('.cubby-summary .cubby-part-body').waitFor();
    expect(exchanges.filter(({ status }) => status !== 200).length).toBeLessThanOrEqual(2);
    await page.getByRole('searchbox').fill('pets');
    await page.getByRole('search').getByText('terms.docx').waitFor();
  },
);

test.for(REAL_SERVERS)(
  '%s, with a window of 1,024, answers seven long questions and shows a line',
  async (name, context) => {
    const { page, exchanges } = await openReadme(await startRealModel(context, name, 1024));
    for (const turn of range(7, 1)) await ask(page, question(turn));
    await page.locator('.cubby-summary').first().waitFor();
    expect(exchanges.map(({ status }) => status)).not.toContain(400);
    expect(exchanges.some(({ request }) => isSummaryRequest(request))).toBe(true);
  },
);

test("through Ollama's own package, the window is learned from its counts", async (context) => {
  const ollama = new Ollama({ host: await startRealModel(context, 'ollama', 1024) });
  const respond = async (given) =>
    ollama.chat({
      model: 'llama3.2',
      messages: await toOllamaMessages(given),
      stream: true,
      options: { num_predict: 20 },
    });
  const { ask: send, state } = await openStore({ respond, summarize: () => 'Summary' });
  for (const turn of range(7, 1)) await send(question(turn));
  expect(state().messages.map(({ $summary }) => $summary)).toContain('Summary');
});
