// @vitest-environment jsdom
import { renderHook } from '@testing-library/react';
import * as cubbyfs from 'cubbyfs';
import { expect, test } from 'vitest';

test.each([
  ['useFile', [undefined, 'a']],
  ['useVersionedFile', [undefined, 'a']],
  ['useDirectory', [undefined, '/']],
  ['useFileUrl', [undefined, 'a']],
  ['useJson', [undefined, 'a', 0]],
  ['useDownload', [undefined]],
  ['useFileCache', [{ fs: undefined }]],
])('%s waits while its fs is undefined', (name, given) => {
  const useHook = cubbyfs[name];
  const { result } = renderHook(() => useHook(...given));
  expect(result.current).toMatchObject({ status: 'idle', error: null });
});

test('a file cache that waits for its fs does not clear the default one', async () => {
  const { result } = renderHook(() => cubbyfs.useFileCache({ fs: undefined }));
  await expect(result.current.clear()).rejects.toThrow('no storage yet');
});
