import { fromBase64, toBase64 } from '@exodus/bytes/base64.js';
import { latin1toString } from '@exodus/bytes/single-byte.js';
import { bytesToHex, hexToBytes } from '@noble/hashes/utils.js';
import { encodeText, isBytes } from '../../fs/bytes.js';
import { typeError } from './errors.js';

/** Like `Buffer`, this keeps the low byte of any other character. */
const fromLatin1 = (text: string) =>
  new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));

type Codec = [encode: (text: string) => Uint8Array, decode: (bytes: Uint8Array) => string];

/** The encodings that work without `Buffer`. Where `Buffer` exists, all of its encodings work. */
const CODECS: Record<string, Codec | undefined> = {
  utf8: [encodeText, (bytes) => new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes)],
  latin1: [fromLatin1, latin1toString],
  binary: [fromLatin1, latin1toString],
  base64: [(text) => fromBase64(text.replace(/\s/g, '')), toBase64],
  hex: [hexToBytes, bytesToHex],
};

const hasBuffer = () => typeof Buffer !== 'undefined';
const toBuffer = ({ buffer, byteOffset, length }: Uint8Array) =>
  Buffer.from(buffer, byteOffset, length);

function codecOf(encoding: string): Codec {
  if (hasBuffer() && Buffer.isEncoding(encoding)) {
    return [(text) => Buffer.from(text, encoding), (bytes) => toBuffer(bytes).toString(encoding)];
  }
  const codec = CODECS[encoding.toLowerCase().replace('-', '')];
  if (Array.isArray(codec)) return codec;
  throw typeError('ERR_INVALID_ARG_VALUE', `The encoding ${encoding} is not supported.`);
}

export function encode(data: unknown, encoding: string | null | undefined): Uint8Array {
  if (typeof data === 'string') return codecOf(encoding ?? 'utf8')[0](data);
  if (isBytes(data)) return data;
  throw typeError(
    'ERR_INVALID_ARG_TYPE',
    'The data must be a string, a Buffer, a TypedArray or a DataView.',
  );
}

export function decode(
  bytes: Uint8Array,
  encoding: string | null | undefined,
): string | Uint8Array {
  if (encoding) return codecOf(encoding)[1](bytes);
  return hasBuffer() ? toBuffer(bytes) : bytes;
}
