import { expect, test } from 'vitest';
import { setUpApp } from '../support/app.js';

const app = setUpApp({ file: 'demo/main.tsx' });

test("the editor's text outlives a visit to another page, where leaving still asks first", async () => {
  const tab = await app.open(`${app.url}/#editor`);
  const text = tab.getByRole('textbox', { name: 'Text', exact: true });
  await text.fill('not saved yet');
  await tab.getByRole('link', { name: 'Backup' }).click();
  await text.waitFor({ state: 'detached' });
  const asks = () => !dispatchEvent(new Event('beforeunload', { cancelable: true }));
  expect(await tab.evaluate(asks)).toBe(true);
  for (const name of ['Notes', 'Open from this device'])
    await tab.getByRole('link', { name }).click();
  expect([await text.inputValue(), app.browser.errors]).toEqual(['not saved yet', []]);
});
