import type { StoredMessage, StoredPart } from '../../types.js';
import type { Delta, ReplyBuilder } from '../../../models/message/ReplyBuilder.js';

const asks = (part: StoredPart | undefined): part is StoredPart =>
  part?.state === 'approval-requested';

/**
 * A reply as the chat that writes it shows it. Its text runs ahead of its file. A request for approval
 * does not, because a question that the user has seen must still be there after a reload.
 */
export class OwnReply {
  /** The ids of the calls whose request is not stored yet. */
  private readonly held = new Set<unknown>();
  private readonly builder: ReplyBuilder;

  constructor(builder: ReplyBuilder) {
    this.builder = builder;
  }

  /** If the delta asks for approval, this gives a function to call once the delta is stored. */
  add(delta: Delta): (() => void) | undefined {
    this.builder.add(delta);
    if (typeof delta === 'string') return undefined;
    const part = Array.isArray(delta) ? this.builder.parts[delta[1] as number] : delta;
    if (!asks(part)) return undefined;
    this.held.add(part.toolCallId);
    return () => this.held.delete(part.toolCallId);
  }

  build(): Partial<StoredMessage> {
    const built = this.builder.build();
    if (!this.held.size) return built;
    const parts = this.builder.parts.map((part) => {
      if (!asks(part) || !this.held.has(part.toolCallId)) return part;
      const { approval, ...call } = part;
      return { ...call, state: 'input-available' };
    });
    return { ...built, parts };
  }
}
