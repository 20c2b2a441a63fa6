// What the providers' translators share: they say what the model wrote, and this makes the chunks.
import { randomId } from '../../base/ids.js';
import type { ChunkReducer, Report } from './ChunkReducer.js';
import { string, tryJson, type Fields } from '../../base/fields.js';
import { ThinkTags } from './ThinkTags.js';

/** Reads one protocol's events. */
export interface Translator {
  /** Gives `true` for the event which says that the answer is whole. */
  read(event: Fields): boolean | void;
  /** Called once, if the answer arrived whole. */
  finish?(): void;
}

export interface CallDetails {
  toolCallId: string;
  toolName: string;
  providerExecuted?: true | undefined;
  providerMetadata?: Fields | undefined;
}

export const callIdOf = (id: unknown): string => string(id) || `call_${randomId()}`;

export class AnswerWriter {
  readonly chunks: ChunkReducer;
  private open: { type: 'text' | 'reasoning'; id: string } | undefined;
  private count = 0;
  private hasCalls = false;
  private readonly sources = new Map<string, string>();
  private readonly tags = new ThinkTags((type, text) => this.write(type, text));

  constructor(chunks: ChunkReducer) {
    this.chunks = chunks;
  }

  text(text: unknown): void {
    this.tags.read(string(text));
  }

  /** Adds to the open part, or starts another. Metadata is kept even where there is no text. */
  write(type: 'text' | 'reasoning', text: unknown, providerMetadata?: Fields): void {
    if (!string(text) && !providerMetadata) return;
    if (this.open?.type !== type) {
      this.endOpen();
      this.open = { type, id: String(this.count++) };
      this.chunks.read({ type: `${type}-start`, id: this.open.id });
    }
    this.chunks.read({ type: `${type}-delta`, id: this.open.id, delta: text, providerMetadata });
  }

  /** Ends the open text or reasoning, so that what follows is another part. */
  endPart(): void {
    this.tags.flush();
    this.endOpen();
  }

  /** Adds a whole part, or a chunk about a call. */
  add(chunk: Fields & { type: string }): void {
    this.endPart();
    this.chunks.read(chunk);
  }

  startCall(call: CallDetails): void {
    this.add({ type: 'tool-input-start', ...call });
  }

  addInput(toolCallId: string, text: unknown): void {
    this.chunks.read({ type: 'tool-input-delta', toolCallId, inputTextDelta: text });
  }

  /** `given` is the call's input, or the JSON text of it. */
  endCall(call: CallDetails, given: unknown): void {
    const input = typeof given === 'string' ? tryJson(given.trim() || '{}') : (given ?? {});
    this.hasCalls ||= !call.providerExecuted;
    if (input !== undefined) return this.add({ type: 'tool-input-available', ...call, input });
    const errorText = 'The arguments that the model gave are not valid JSON.';
    this.add({ type: 'tool-input-error', ...call, input: given, errorText });
  }

  /** Sources come after the answer, where they do not split a sentence. */
  addSource(url: unknown, title: unknown): void {
    if (string(url) && !this.sources.has(string(url))) this.sources.set(string(url), string(title));
  }

  /** Several servers say `stop` although the model has called a tool. */
  report(report: Report): void {
    const isCalling = this.hasCalls && report.finishReason === 'stop';
    this.chunks.report(isCalling ? { ...report, finishReason: 'tool-calls' } : report);
  }

  end(): void {
    this.endPart();
    for (const [url, title] of this.sources)
      this.add({ type: 'source-url', sourceId: url, url, title: title || undefined });
    this.sources.clear();
  }

  private endOpen(): void {
    if (this.open) this.chunks.read({ type: `${this.open.type}-end`, id: this.open.id });
    this.open = undefined;
  }
}
