// RFC 4648 base32 in lower case, unpadded. One case keeps names apart on a case-blind disk.
import type { Bytes } from '../../fs/driver.js';

const ALPHABET = 'abcdefghijklmnopqrstuvwxyz234567';

export function toBase32(bytes: Uint8Array): string {
  let text = '';
  for (let bit = 0; bit < bytes.length * 8; bit += 5) {
    const pair = ((bytes[bit >> 3] ?? 0) << 8) | (bytes[(bit >> 3) + 1] ?? 0);
    text += ALPHABET.charAt((pair >> (11 - (bit & 7))) & 31);
  }
  return text;
}

export function fromBase32(text: string): Bytes {
  const digit = (index: number) => ALPHABET.indexOf(text.charAt(index)) & 31;
  return new Uint8Array(Math.floor((text.length * 5) / 8)).map((_, index) => {
    const first = Math.floor((index * 8) / 5);
    const three = (digit(first) << 10) | (digit(first + 1) << 5) | digit(first + 2);
    return three >> (7 - ((index * 8) % 5));
  });
}
