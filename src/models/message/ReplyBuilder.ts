import { isRecord } from '../../base/arguments.js';
import { string } from '../../base/fields.js';
import { isPart, textOf } from './parts.js';
import type { StoredMessage, StoredPart } from './types.js';

/** What a model's source says about its reply as a whole. */
export type ReplyFields = Pick<StoredMessage, '$model' | '$usage' | '$finishReason'> & {
  metadata?: unknown;
};

/** One step in the growth of a reply, and one line of its file. docs/reference/formats.md describes each. */
export type Delta =
  | string
  | StoredPart
  | ['put', index: number, part: StoredPart]
  | ['merge', index: number, fields: object]
  | ['append', index: number, field: string, text: string]
  | ['cut', length: number]
  | ['fields', fields: { [K in keyof ReplyFields]: ReplyFields[K] | null }];

export function isDelta(value: unknown): value is Delta {
  if (!Array.isArray(value)) return typeof value === 'string' || isPart(value);
  const [kind, index, third, fourth] = value as unknown[];
  if (kind === 'fields') return isRecord(index);
  if (!Number.isSafeInteger(index) || Number(index) < 0) return false;
  if (kind === 'append') return typeof third === 'string' && typeof fourth === 'string';
  return kind === 'put' ? isPart(third) : kind === 'merge' ? isRecord(third) : kind === 'cut';
}

/**
 * Adds deltas up to a message. A delta costs its own length, however long the reply is. A part that
 * `build` has given out is replaced and never changed, so what it gave stays as it was.
 */
export class ReplyBuilder {
  fields: ReplyFields = {};
  /** A reply of plain text is kept in `text`, and gets no parts. */
  private ownParts: StoredPart[] | undefined;
  private text: string;
  /** A copy that `build` has not given out yet, and that can therefore grow in place. */
  private growing: StoredPart | undefined;
  private built: Partial<StoredMessage> | undefined;

  constructor({
    content,
    parts,
    $model,
    $usage,
    $finishReason,
    metadata,
  }: Partial<StoredMessage> = {}) {
    this.text = content ?? '';
    this.add(['fields', { $model, $usage, $finishReason, metadata }]);
    if (parts) this.ownParts = [...parts, ...(textOf(parts) ? [] : this.parts)];
  }

  get parts(): readonly StoredPart[] {
    return this.ownParts ?? (this.text ? [{ type: 'text', text: this.text }] : []);
  }

  add(delta: Delta): void {
    this.built = undefined;
    if (typeof delta === 'string') {
      if (this.ownParts) this.addPart({ type: 'text', text: delta });
      else this.text += delta;
      return;
    }
    if (!Array.isArray(delta)) return this.addPart(delta);
    if (delta[0] === 'fields') {
      const { $model, $usage, $finishReason, metadata } = { ...this.fields, ...delta[1] };
      const fields = Object.entries({ $model, $usage, $finishReason, metadata });
      this.fields = Object.fromEntries(
        fields.filter(([, value]) => value !== undefined && value !== null),
      );
      return;
    }
    const parts = (this.ownParts ??= [...this.parts]);
    // A repair may have taken earlier lines out, so an index can point past the end.
    const index = Math.min(delta[1], parts.length);
    const part = parts[index] ?? { type: 'text', text: '' };
    if (delta[0] === 'cut') parts.length = index;
    else if (delta[0] === 'put') parts[index] = delta[2];
    else if (delta[0] === 'merge') parts[index] = { ...part, ...delta[2], type: part.type };
    else if (part === this.growing) part[delta[2]] = string(part[delta[2]]) + delta[3];
    else parts[index] = this.growing = { ...part, [delta[2]]: string(part[delta[2]]) + delta[3] };
  }

  /** The fields of the message so far. It is the same object until the next delta. */
  build(): Partial<StoredMessage> {
    const parts = this.ownParts;
    this.growing = undefined;
    return (this.built ??= {
      content: parts ? textOf(parts) : this.text,
      ...(parts && { parts: [...parts] }),
      ...this.fields,
    });
  }

  /** Text and reasoning continue the part before them, and a part of a known call updates it. */
  private addPart(part: StoredPart): void {
    const parts = (this.ownParts ??= [...this.parts]);
    const last = parts.at(-1);
    if ((part.type === 'text' || part.type === 'reasoning') && last?.type === part.type) {
      parts[parts.length - 1] = { ...last, ...part, text: string(last.text) + string(part.text) };
      return;
    }
    const index =
      part.toolCallId === undefined
        ? -1
        : parts.findLastIndex((each) => each.toolCallId === part.toolCallId);
    const call = parts[index];
    // Release 0.1.0 stored a result with an empty type, which stands for the call's own.
    const type = part.type || (call?.type ?? 'dynamic-tool');
    parts[call ? index : parts.length] = { ...call, ...part, type };
  }
}
