// Streams the items of a JSON file: the elements of an array, of a "conversations" array, or one
// top-level value after another, as in JSON Lines. Of ChatGPT's chat.html it reads the array in its script.
import type { JSONParser } from '@streamparser/json';
import { chunksOf, concat } from '../../fs/bytes.js';
import type { ByteStream } from '../../fs/driver.js';
import { FsError } from '../../base/errors.js';
import { recordOf, stringOf } from './incoming.js';
import { createProtector, restoreCharacters } from './protectCharacters.js';

const MAX_DEPTH = 256;
const MAX_ITEM_LENGTH = 64 << 20;
const SLICE_BYTES = 64 << 10;
/** Enough of a line to tell whether it starts a conversation. */
const LINE_START = 32;

export interface Fault {
  fault: FsError;
  /** Whether the file stopped early, as opposed to holding something wrong. */
  isCut?: boolean;
  /** Of the conversation that was being read, if it had got that far. */
  title?: string | undefined;
}

export type Item = { value: unknown; line: number } | Fault;

function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second) ? 'utf-16be' : 'utf-8';
}

/** Small pieces of text, or `null` where the bytes stop being text. */
async function* textOf(stream: ByteStream, onBytes: (count: number) => void) {
  let decoder: TextDecoder | undefined;
  let start = new Uint8Array();
  let held = '';
  for await (const chunk of chunksOf(stream)) {
    const bytes = decoder ? chunk : (start = concat([start, chunk]));
    if (!decoder && bytes.length < 2) continue;
    decoder ??= new TextDecoder(encodingOf(bytes), { fatal: true });
    for (let at = 0; at < bytes.length; at += SLICE_BYTES) {
      const slice = bytes.subarray(at, at + SLICE_BYTES);
      let text: string;
      try {
        text = held + decoder.decode(slice, { stream: true });
      } catch {
        return yield* [held, null];
      }
      const lineAt = text.lastIndexOf('\n') + 1;
      held = text.length - lineAt < LINE_START ? text.slice(lineAt) : '';
      onBytes(slice.length);
      yield text.slice(0, text.length - held.length);
    }
  }
  yield held;
}

const fault = (code: 'CORRUPT' | 'TOO_LARGE', message: string) => new FsError(code, { message });

class Splitter {
  readonly items: Item[] = [];
  isStopped = false;
  line = 1;
  private readonly Parser: typeof JSONParser;
  /** Absent after an error, until a line starts a new value. */
  private parser: JSONParser | undefined;
  private readonly protect = createProtector();
  private depth = 0;
  /**
   * The depth of the innermost open level of LibreChat's `messagesTree`, or 0 outside it. That tree
   * nests once for each message, so its levels do not count towards the limit.
   */
  private treeDepth = 0;
  private treeStart = 0;
  /** The JSON is inside a page, whose text after the list is not read. */
  isInPage = false;
  /** How many brackets surround each item: 0 in JSON Lines. */
  private listDepth = 0;
  private itemLine = 1;
  private itemLength = 0;
  private title: string | undefined;
  private atLineStart = true;

  constructor(Parser: typeof JSONParser) {
    this.Parser = Parser;
    this.restart();
  }

  write(text: string): void {
    // At a line's start, this is the byte-order mark of a file that was joined on.
    text = this.protect(text.replaceAll('\n\ufeff', '\n'));
    // Indented lines never start a value, so they need not be fed one by one.
    for (const piece of text.split(/^(?=\S)/m)) {
      if (this.isStopped || !piece) return;
      if (this.atLineStart && !this.listDepth) this.beforeLine(piece);
      const isRetryable = this.atLineStart && this.depth > 0 && piece.startsWith('{');
      if (!this.feed(piece) && isRetryable && !this.isStopped) {
        // The fault was that the line before never ended. This one may be whole.
        this.restart();
        this.feed(piece);
      }
      for (let at = piece.indexOf('\n'); at >= 0; at = piece.indexOf('\n', at + 1)) this.line++;
      this.atLineStart = piece.endsWith('\n');
    }
  }

  end(byteCount: number): void {
    if (this.isStopped || !this.parser || !this.depth) return;
    const where = `line ${this.line}, after ${byteCount.toLocaleString('en')} bytes`;
    const message = `The file is cut off: it stops at ${where}. Get a whole copy, and import it to add the rest.`;
    this.items.push({ fault: fault('CORRUPT', message), isCut: true, title: this.title });
  }

  private beforeLine(piece: string): void {
    const interrupts = this.parser && this.depth && /^\{\s*"messages"/.test(piece);
    if (interrupts) this.fail(new Error('it never ends'));
    if (!this.parser && /^[{[]/.test(piece)) this.restart();
    if (!this.depth) this.itemLine = this.line;
  }

  private feed(piece: string): boolean {
    try {
      // A deep tree that is laid out with indents is mostly spaces.
      if (this.treeDepth) piece = piece.replace(/\n[ \t]+/g, '\n');
      if ((this.itemLength += piece.length) > MAX_ITEM_LENGTH) {
        throw fault(
          'TOO_LARGE',
          `The conversation at line ${this.itemLine} is over the limit of 64 MB.`,
        );
      }
      this.parser?.write(piece);
      return true;
    } catch (error) {
      if (!this.isStopped) this.fail(error as Error);
      return false;
    }
  }

  private fail(error: Error): void {
    const isLimit = error instanceof FsError;
    // Inside an array, nothing says where the next item starts.
    this.isStopped = this.listDepth > 0 || this.itemLength > MAX_ITEM_LENGTH;
    const reason = error.message.replace(/ at (chunk )?position.*| in state.*/s, '').slice(0, 80);
    const what = isLimit
      ? error.message
      : `The JSON that starts at line ${this.itemLine} is not valid (${reason}).`;
    const message = this.isStopped ? `${what} Nothing after it was read.` : what;
    this.items.push({
      fault: fault(isLimit ? 'TOO_LARGE' : 'CORRUPT', message),
      title: this.title,
    });
    this.parser = undefined;
    this.depth = 0;
  }

  private restart(): void {
    const parser = (this.parser = new this.Parser({ separator: '' }));
    Object.assign(this, {
      depth: 0,
      treeDepth: 0,
      itemLength: 0,
      itemLine: this.line,
      title: undefined,
    });
    let previous: unknown;
    parser.onToken = (found) => {
      if (typeof found.value === 'string') found.value = restoreCharacters(found.value);
      const { token, value } = found;
      // The library numbers its tokens {, }, [, ] and : from 0.
      const kind: number = token;
      const isInTree = this.treeDepth > 0 && this.depth === this.treeDepth;
      if (isInTree && (kind === 1 || kind === 3))
        this.treeDepth = this.depth > this.treeStart ? this.depth - 1 : 0;
      // The tree's levels take turns: a list of messages, and a message.
      const isInList = (this.depth - this.treeStart) % 2 === 0;
      if (isInTree && (isInList ? kind === 0 : kind === 2 && previous === 'children'))
        this.treeDepth++;
      if (!this.treeDepth && kind === 2 && previous === 'messagesTree')
        this.treeDepth = this.treeStart = this.depth + 1;
      if (kind === 1 || kind === 3) this.depth--;
      if (kind === 2 && this.depth === 0) this.listDepth = 1;
      if (kind === 2 && this.depth === 1 && !this.listDepth && previous === 'conversations')
        this.listDepth = 2;
      if ((kind === 0 || kind === 2) && ++this.depth - this.treeDepth > MAX_DEPTH) {
        throw fault(
          'TOO_LARGE',
          `The JSON at line ${this.line} is nested more than ${MAX_DEPTH} deep.`,
        );
      }
      if (kind !== 4) previous = value;
    };
    parser.onValue = ({ value, key, parent, stack }) => {
      const { listDepth } = this;
      if (this.isStopped || stack.length > listDepth + 1) return;
      if (stack.length > listDepth) {
        if (key === 'title' || key === 'name') this.title ??= stringOf(value);
        return;
      }
      if (stack.length === listDepth && (listDepth < 2 || stack[1]?.key === 'conversations')) {
        if (Array.isArray(parent)) parent.pop();
        this.items.push({ value, line: this.itemLine });
        Object.assign(this, { itemLength: 0, itemLine: this.line, title: undefined });
      } else if (!stack.length) {
        this.listDepth = 0;
        // What is left of a list, which marks its end.
        const isList = Array.isArray(value) || Array.isArray(recordOf(value).conversations);
        if (isList) this.items.push({ value: [], line: this.line });
        this.isStopped ||= this.isInPage;
      }
    };
  }
}

/** Gives a function that passes a file's text on, but for all that comes before the JSON in a page. */
function skipToJson(onPage: () => void): (text: string) => string {
  let place: 'start' | 'page' | 'json' = 'start';
  let recent = '';
  return (text) => {
    if (place === 'start' && text.trim()) place = text.trimStart()[0] === '<' ? 'page' : 'json';
    if (place !== 'page') return text;
    recent = recent.slice(-200) + text;
    const found = /\bjsonData\s*=\s*(?=\[)/.exec(recent);
    if (!found) return '';
    place = 'json';
    onPage();
    return recent.slice(found.index + found[0].length);
  };
}

/** `onBytes` is awaited between slices. The end of each list is given as an empty array. */
export async function* readItems(
  stream: ByteStream,
  onBytes: (count: number) => Promise<void>,
): AsyncGenerator<Item> {
  const splitter = new Splitter((await import('@streamparser/json')).JSONParser);
  let byteCount = 0;
  let reported = 0;
  const fromJson = skipToJson(() => (splitter.isInPage = true));
  for await (const text of textOf(stream, (count) => (byteCount += count))) {
    if (text === null) {
      const message = `The file is not UTF-8 or UTF-16 text, somewhere from line ${splitter.line} on. Save it as UTF-8.`;
      yield { fault: fault('CORRUPT', message) };
      return;
    }
    splitter.write(fromJson(text));
    yield* splitter.items.splice(0);
    if (splitter.isStopped) return;
    await onBytes(byteCount - reported);
    reported = byteCount;
  }
  splitter.end(byteCount);
  yield* splitter.items;
}
