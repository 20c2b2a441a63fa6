// Every protocol is translated into the AI SDK's UI message chunks, and this turns those into deltas.
import { isRecord } from '../../base/arguments.js';
import { isCall, type Call } from '../message/parts.js';
import type { ReplyFields } from '../message/ReplyBuilder.js';
import type { StoredMessage, StoredPart } from '../message/types.js';
import { copyOf, number, record, string, type Fields } from '../../base/fields.js';
import type { ReplySink } from './sink.js';

export interface Chunk extends Fields {
  type: string;
}

/** What a source has said about the answer as a whole. Fields that are absent stay as they were. */
export interface Report {
  model?: unknown;
  inputTokens?: unknown;
  outputTokens?: unknown;
  finishReason?: unknown;
}

const FINISH_REASONS = ['stop', 'length', 'tool-calls', 'content-filter'];

/** The state that each chunk gives its call. */
const CALL_STATES = new Map([
  ['tool-input-start', 'input-streaming'],
  ['tool-input-available', 'input-available'],
  ['tool-input-error', 'output-error'],
  ['tool-approval-request', 'approval-requested'],
  ['tool-approval-response', 'approval-responded'],
  ['tool-output-available', 'output-available'],
  ['tool-output-error', 'output-error'],
  ['tool-output-denied', 'output-denied'],
]);

const FRAMING =
  /^(start|finish|abort|raw|ping|(start|finish|reset)-step|message-metadata|(text|reasoning)-(start|delta|end)|tool-input-(delta|end))$/;

/** Whether this type names a chunk. Any other type names a part that is kept as it is. */
export const isChunkType = (type: string): boolean =>
  FRAMING.test(type) || CALL_STATES.has(type) || type.startsWith('data-');

/** Objects merge key by key. Anything else, arrays too, replaces what was there. */
function mergeDeep(old: unknown, added: unknown): unknown {
  if (!isRecord(old) || !isRecord(added)) return added;
  const merged = Object.entries(added).map(([key, value]) => [
    key,
    mergeDeep(Object.hasOwn(old, key) ? old[key] : undefined, value),
  ]);
  return { ...old, ...Object.fromEntries(merged) } as Fields;
}

function approvalOf(chunk: Chunk, call: Fields): Fields {
  const { approvalId: id, reason, approved, signature, isAutomatic, inputSchemaInput } = chunk;
  if (chunk.type === 'tool-approval-response')
    return { ...record(call.approval), id, approved, reason };
  const extras = { signature, isAutomatic: isAutomatic || undefined, inputSchemaInput };
  return { id, descriptor: chunk.approvalDescriptor, requestReason: reason, ...extras };
}

export class ChunkReducer {
  private readonly sink: ReplySink;
  /** Where the parts that later chunks will name are: open text, calls, and data with an id. */
  private readonly places = new Map<string, number>();
  /** The index of the current step's first part. */
  private stepStart: number;
  /** The step that a continued reply starts with is marked already. */
  private skipsStep: boolean;
  private openTexts = 0;
  /** The last chunk's type and id, and the index of its part, if it was a token of an open part. */
  private growing: { type: string; id: unknown; index: number } | undefined;
  private readonly earlierUsage: StoredMessage['$usage'];
  private usage: StoredMessage['$usage'];

  constructor(sink: ReplySink, continues: boolean) {
    this.sink = sink;
    this.skipsStep = continues;
    this.stepStart = sink.builder.parts.length;
    this.earlierUsage = continues ? sink.builder.fields.$usage : undefined;
    this.findPlaces();
  }

  /** Whether some text was started and has not ended. */
  get hasOpenText(): boolean {
    return this.openTexts > 0;
  }

  /**
   * Nearly every chunk only adds a token to the same part as the chunk before it. This takes such a
   * chunk without any lookup, and gives `false` for anything else.
   */
  readToken(value: unknown): boolean {
    const { growing } = this;
    const chunk = value as Partial<Chunk> | null | undefined;
    if (!growing || chunk?.type !== growing.type || chunk.id !== growing.id) return false;
    const text = string(chunk.delta) || string(chunk.text);
    if (!text || chunk.providerMetadata) return false;
    this.sink.add(['append', growing.index, 'text', text]);
    return true;
  }

  read(chunk: Chunk): void {
    if (this.readToken(chunk)) return;
    this.growing = undefined;
    const { type } = chunk;
    const [, kind, phase] = /^(text|reasoning)-(start|delta|end)$/.exec(type) ?? [];
    if (kind) return this.readText(kind, phase, chunk);
    if (type === 'tool-input-delta') return this.readInput(chunk);
    if (CALL_STATES.has(type)) return this.readCall(chunk);
    if (type.startsWith('data-')) return this.readData(chunk);
    if (!FRAMING.test(type)) return void this.push(copyOf(chunk));
    if (type === 'start-step') {
      if (!this.skipsStep) this.stepStart = this.push({ type: 'step-start' }) + 1;
      this.skipsStep = false;
    } else if (type === 'reset-step') {
      this.sink.add(['cut', this.stepStart]);
      this.findPlaces();
    } else if (type === 'finish') this.report({ finishReason: chunk.finishReason });
    if (chunk.messageMetadata !== undefined && chunk.messageMetadata !== null) {
      const metadata = mergeDeep(this.sink.builder.fields.metadata, copyOf(chunk.messageMetadata));
      this.sink.add(['fields', { metadata }]);
    }
  }

  /** The usage of a reply that took several requests is their sum. */
  report({ model, finishReason, ...tokens }: Report): void {
    const fields: ReplyFields = {};
    if (string(model) && model !== this.sink.builder.fields.$model) fields.$model = string(model);
    if (FINISH_REASONS.includes(string(finishReason)))
      fields.$finishReason = finishReason as NonNullable<StoredMessage['$finishReason']>;
    const [input, output] = [number(tokens.inputTokens), number(tokens.outputTokens)];
    if ((input ?? output) !== undefined) {
      const inputTokens = input ?? this.usage?.inputTokens ?? 0;
      const outputTokens = output ?? this.usage?.outputTokens ?? 0;
      this.usage = { inputTokens, outputTokens };
      fields.$usage = {
        inputTokens: inputTokens + (this.earlierUsage?.inputTokens ?? 0),
        outputTokens: outputTokens + (this.earlierUsage?.outputTokens ?? 0),
      };
    }
    if (Object.keys(fields).length) this.sink.add(['fields', fields]);
  }

  private findPlaces(): void {
    this.places.clear();
    this.openTexts = 0;
    this.sink.builder.parts.forEach((part, index) => {
      if (isCall(part)) this.places.set(`call ${part.toolCallId}`, index);
      else if (typeof part.id === 'string' && part.type.startsWith('data-'))
        this.places.set(`${part.type} ${part.id}`, index);
    });
  }

  private push(part: StoredPart): number {
    const index = this.sink.builder.parts.length;
    this.sink.add(['put', index, part]);
    return index;
  }

  private readText(type: string, phase: string | undefined, chunk: Chunk): void {
    const { id, providerMetadata, citations } = chunk;
    const name = `${type} ${string(id)}`;
    if (phase === 'start') {
      const part = { type, text: '', providerMetadata, state: 'streaming' };
      this.places.set(name, this.push(copyOf(type === 'text' ? part : { ...part, id })));
      this.openTexts++;
      return;
    }
    const index = this.places.get(name);
    const text = string(chunk.delta) || string(chunk.text) || string(chunk.textDelta);
    // A stream that is written by hand may send deltas with no start. They continue the last part.
    if (index === undefined)
      return text ? this.sink.add(type === 'text' ? text : { type, text }) : undefined;
    if (text) this.sink.add(['append', index, 'text', text]);
    if (phase === 'delta') this.growing = { type: chunk.type, id, index };
    if (phase === 'end') {
      this.places.delete(name);
      this.openTexts--;
    } else if (!providerMetadata) return;
    const state = phase === 'end' ? 'done' : undefined;
    const fields = { state, citations, providerMetadata: providerMetadata ?? undefined };
    this.sink.add(['merge', index, copyOf(fields)]);
  }

  private readInput({ toolCallId, inputTextDelta }: Chunk): void {
    const index = this.places.get(`call ${string(toolCallId)}`);
    const text = string(inputTextDelta);
    if (index !== undefined && text) this.sink.add(['append', index, 'rawInput', text]);
  }

  private readCall(chunk: Chunk): void {
    const { parts } = this.sink.builder;
    const { type, toolName, providerMetadata } = chunk;
    const isInput = type.startsWith('tool-input');
    const name = `call ${string(chunk.toolCallId)}`;
    let index =
      type === 'tool-approval-response'
        ? parts.findIndex((part) => record(part.approval).id === chunk.approvalId)
        : (this.places.get(name) ?? -1);
    // Some models use one id again in a later step, for another call.
    if (isInput && index < this.stepStart) index = -1;
    const old = parts[index] as Call | undefined;
    if (!old && type === 'tool-approval-response') return;
    const isDynamic = old ? old.type === 'dynamic-tool' : !!chunk.dynamic || !string(toolName);
    const call: Fields = { toolCallId: chunk.toolCallId, ...old, state: CALL_STATES.get(type) };
    if (!old || (isInput && toolName)) {
      call.type = isDynamic ? 'dynamic-tool' : `tool-${string(toolName)}`;
      if (isDynamic) call.toolName = string(toolName) || 'unknown';
    }
    for (const field of ['providerExecuted', 'title', 'toolMetadata'])
      call[field] = chunk[field] ?? call[field];
    if (type.startsWith('tool-approval')) call.approval = approvalOf(chunk, call);
    else if (type !== 'tool-output-denied') {
      const { input, output, errorText, preliminary, inputEncoding } = chunk;
      Object.assign(call, { output, errorText, preliminary, inputEncoding, rawInput: undefined });
      if (isInput || !old) call.input = input;
    }
    const isResult = call.state === 'output-available' || call.state === 'output-error';
    if (providerMetadata)
      call[isResult ? 'resultProviderMetadata' : 'callProviderMetadata'] = providerMetadata;
    const part = copyOf(call) as Call;
    if (old) this.sink.add(['put', index, part]);
    else this.places.set(name, this.push(part));
  }

  private readData(chunk: Chunk): void {
    if (chunk.transient) return;
    const name = `${chunk.type} ${string(chunk.id)}`;
    const index = this.places.get(name) ?? -1;
    const old = this.sink.builder.parts[index];
    if (old) return this.sink.add(['put', index, copyOf({ ...old, data: chunk.data })]);
    const added = this.push(copyOf(chunk));
    if (typeof chunk.id === 'string') this.places.set(name, added);
  }
}
