// Reads bytes, which may be server-sent events, lines of JSON, one JSON answer, or plain text.
import { createParser } from 'eventsource-parser';
import { isRecord } from '../../base/arguments.js';
import { reasonOf } from './outcome.js';
import { string, tryJson, type Fields } from '../../base/fields.js';
import { isEvent } from '../protocols/index.js';

export interface BodyHandlers {
  onText(text: string): void;
  onEvent(event: Fields): void;
  /** The server has sent `[DONE]`. */
  onDone(): void;
}

const SSE_FIELDS = ['data:', 'event:', 'id:', 'retry:', ':'];
/** How the providers' JSON starts. A model's own JSON, sent as plain text, seldom starts so. */
const FIRST_KEYS =
  /^\{\s*"(id|object|model|type|choices|created|created_at|error|content|role|message|usage|background|container|system_fingerprint|service_tier)"/;
const MAX_ERROR_LENGTH = 64 << 10;
/** The longest whole answer, or single event, that is held in memory. */
const MAX_HELD_LENGTH = 32 << 20;

/** The reason in the body of an answer whose status is an error. */
export function reasonIn(body: string): string {
  const json = tryJson(body);
  if (json !== undefined) return reasonOf(json);
  const title = /<title[^>]*>([^<]+)/i.exec(body)?.[1];
  const rest = body.replace(/<(head|script|style)\b[^]*?<\/\1>|<[^<>]*>/gi, ' ');
  const words = rest.replace(/\s+/g, ' ').trim();
  return title && !words.includes(title.trim()) ? `${title.trim()}. ${words}`.trim() : words;
}

export class BodyReader {
  private form: 'unknown' | 'sse' | 'lines' | 'text' = 'unknown';
  /** All of the body while its form is unknown, and after that a line that has not ended. */
  private held = '';
  private isEnding = false;
  private readonly decoder = new TextDecoder();
  private readonly events = createParser({
    onEvent: ({ data, event }) => this.readData(data, event),
  });
  private readonly handlers: BodyHandlers;
  private readonly response: Response | undefined;
  private readonly type: string;

  /** Without `response` the bytes are bare, and are a protocol only if their first event is one. */
  constructor(handlers: BodyHandlers, response?: Response) {
    this.handlers = handlers;
    this.response = response;
    this.type = response?.headers.get('content-type')?.toLowerCase() ?? '';
  }

  /** Whether the body is made of events, of which the last must say that the answer is whole. */
  get hasEvents(): boolean {
    return this.form === 'sse' || this.form === 'lines';
  }

  read(bytes: Uint8Array): void {
    const text = this.decoder.decode(bytes, { stream: true });
    if (this.form !== 'unknown') return this.pass(text);
    this.held += text;
    if (this.held.length > (this.response?.ok === false ? MAX_ERROR_LENGTH : MAX_HELD_LENGTH))
      return this.end();
    // A long event that arrives in pieces is looked at again only when a line of it has ended.
    const isWorthALook = this.held.length - text.length < 200 || /[\r\n]/.test(text);
    if (this.response?.ok !== false && isWorthALook) this.settle(this.guessForm());
  }

  end(): void {
    const rest = this.decoder.decode();
    this.isEnding = true;
    if (this.response?.ok === false) {
      const { status, statusText, headers } = this.response;
      const reason = reasonIn(this.held + rest) || statusText;
      this.held = '';
      const error = new Error(`The server answered ${status}${reason ? `: ${reason}` : '.'}`);
      throw Object.assign(error, { status, headers });
    }
    if (this.form === 'unknown') {
      const whole = tryJson(this.held + rest);
      if (isEvent(whole)) {
        [this.form, this.held] = ['lines', ''];
        return this.handlers.onEvent(whole);
      }
      if (this.response && !this.held && !rest) throw new Error('The server gave an empty answer.');
      this.settle(this.guessForm());
    }
    this.pass(this.hasEvents ? `${rest}\n\n` : rest);
  }

  /** Keeps text that was held back, since no more is coming to say what it is. */
  cutOff(): void {
    const mayBeText = this.response?.ok !== false && !/json|event-stream|html/.test(this.type);
    if (this.form === 'unknown' && mayBeText && !/^\s*(data:|event:|\{")/.test(this.held))
      this.handlers.onText(this.held);
    this.held = '';
  }

  private guessForm(): BodyReader['form'] {
    const start = this.held.trimStart();
    const waiting = this.isEnding ? 'text' : 'unknown';
    if (start[0] === '{') {
      const end = start.indexOf('\n');
      const first = end < 0 ? undefined : tryJson(start.slice(0, end));
      if (first !== undefined) return isEvent(first) ? 'lines' : 'text';
      const mayBeAnswer =
        this.type.includes('json') || FIRST_KEYS.test(start) || /^\{\s*("\w*)?$/.test(start);
      return mayBeAnswer ? waiting : 'text';
    }
    if (this.type.includes('html') && start.length < 15) return waiting;
    // The connection has ended inside the first event.
    if (this.isEnding && /^event: ?(message_start|response\.)/.test(start)) return 'sse';
    const lines = (this.isEnding ? `${start}\n` : start).split(/\r\n?|\n/);
    const last = lines.pop() ?? '';
    const isField = (line: string) => SSE_FIELDS.some((field) => line.startsWith(field));
    const data: string[] = [];
    for (const line of this.isEnding ? [...lines, ''] : lines) {
      if (line && !isField(line)) return 'text';
      if (line.startsWith('data:')) data.push(line.slice('data:'.length));
      if (line || !data.length) continue;
      const text = data.join('\n').trim();
      const isCutShort = this.isEnding && text.startsWith('{"') && tryJson(text) === undefined;
      if (
        isCutShort ||
        isEvent(tryJson(text)) ||
        lines.some((each) => /^event: ?error$/.test(each))
      )
        return 'sse';
      if (text) return 'text';
    }
    if (this.isEnding && !data.length && this.type.includes('event-stream')) return 'sse';
    return isField(last) || SSE_FIELDS.some((field) => field.startsWith(last)) ? waiting : 'text';
  }

  private settle(form: BodyReader['form']): void {
    if (form === 'unknown') return;
    const { held, type } = this;
    this.held = '';
    const isPage = type.includes('html') && /^\s*<(!doctype|html)/i.test(held);
    if (form === 'text' && isPage)
      throw new Error('The address gave a web page, and not a model’s answer. Check the address.');
    if (form === 'text' && /json|event-stream/.test(type))
      throw new Error(`The answer is in no format that is known. It starts: ${held.slice(0, 80)}`);
    this.form = form;
    this.pass(held);
  }

  private pass(text: string): void {
    if (this.form === 'text') return this.handlers.onText(text);
    if (this.form === 'sse') return this.events.feed(text);
    const lines = text.split('\n');
    lines[0] = this.held + lines[0];
    this.held = lines.pop() ?? '';
    for (const line of lines) this.readData(line);
  }

  private readData(data: string, name?: string): void {
    const text = data.trim();
    if (text === '[DONE]') return this.handlers.onDone();
    const event = tryJson(text);
    if (name === 'error') throw new Error(reasonOf(event ?? text));
    if (isRecord(event)) return this.handlers.onEvent(event);
    // A connection that ends in mid-event leaves half of one, and named events may be keep-alives.
    if (text && !this.isEnding && !string(name))
      throw new Error(`The server sent an event that is not JSON: ${text.slice(0, 80)}`);
  }
}
