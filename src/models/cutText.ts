// Shortens a text for a model, with a note that says so.

/** The bytes of this text in UTF-8. Tokens follow bytes more closely than characters. */
export function sizeOf(text: string): number {
  const others = text.replace(/[\0-\x7f]+/g, '');
  return text.length + others.length + others.replace(/[\x80-\u07ff\ud800-\udfff]+/g, '').length;
}

/** Half of a character is no valid text, and some servers refuse a request that holds one. */
const whole = (text: string) => text.replace(/^[\udc00-\udfff]|[\ud800-\udbff]$/g, '');

export const cutEnd = (text: string, length: number): string =>
  `${whole(text.slice(0, length))}\n[The rest was cut, because it is too long.]`;

const NOTE_LENGTH = 40;

/** Keeps the start and the end. `measure` gives a text's size, in the unit of `max`. */
export function cutMiddle(text: string, max: number, measure = sizeOf): string {
  // No character has a size below one, so the start of a long text is enough to judge it by.
  const sample = text.slice(0, Math.max(max, NOTE_LENGTH) + 1);
  const size = measure(sample);
  if (size <= Math.max(max, NOTE_LENGTH)) return text;
  const room = Math.max(max - NOTE_LENGTH, 0);
  for (
    let length = Math.floor((sample.length * room) / size);
    ;
    length = Math.floor(length * 0.9)
  ) {
    const tail = Math.floor(length / 4);
    const [start, end] = [text.slice(0, length - tail), text.slice(text.length - tail)];
    if (measure(start + end) <= room)
      return `${whole(start)}\n[${text.length - length} characters were cut here.]\n${whole(end)}`;
  }
}
