// The encodings from before Unicode. Their tables are large, so this file is loaded on first use.
// It holds both directions, so that a file which was read can be saved without another download.
import { createMultibyteEncoder } from '@exodus/bytes/multi-byte.js';
import { createSinglebyteEncoder } from '@exodus/bytes/single-byte.js';

export { TextDecoder } from '@exodus/bytes/encoding.js';

const MULTI_BYTE = ['shift_jis', 'euc-jp', 'euc-kr', 'gb18030', 'big5'];

export const encoderFor = (encoding: string): ((text: string) => Uint8Array) =>
  (MULTI_BYTE.includes(encoding) ? createMultibyteEncoder : createSinglebyteEncoder)(encoding);
