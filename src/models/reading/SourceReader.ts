// Takes all that a source yields, other than strings, and finds the protocol that it is in.
import { invalidArgument, isRecord } from '../../base/arguments.js';
import { isBytes } from '../../fs/bytes.js';
import { toJsonRecord } from '../../base/json.js';
import { CONNECTION_WAS_LOST, isResponse, reasonOf, type Ending } from './outcome.js';
import type { StoredPart } from '../message/types.js';
import { AnswerWriter, type Translator } from './AnswerWriter.js';
import { BodyReader } from './BodyReader.js';
import { ChunkReducer, isChunkType, type Chunk } from './ChunkReducer.js';
import { records, string, type Fields } from '../../base/fields.js';
import { reportOf, toUiChunk } from '../protocols/fullStream.js';
import { isError, providerOf } from '../protocols/index.js';
import type { ReplySink } from './sink.js';

const EXPECTED =
  'text, bytes, a part with a type, or an event of OpenAI, Anthropic, Ollama or the AI SDK';

/** A type such as `content-delta` is an event of an unknown protocol, and not an app's own part. */
const EVENT_TYPE = /[-_.](start|delta|chunk|stop|end)$/;

/** How browsers, Node and the vendors' clients say that a connection ended before its answer did. */
const CONNECTION_LOST =
  /^terminated|network ?error|network connection|load failed|input stream|body stream|premature close|did not receive done|stream ended without|request ended without|missing finish_reason/i;

const INTERRUPTED: Ending = { status: 'interrupted', $error: CONNECTION_WAS_LOST };

/** An error that the server sent, as opposed to one of the connection. */
class ReportedError extends Error {}

/** The clients wrap a connection's error as their own `cause`, and keep a server's as `error`. */
function isConnectionLost(error: unknown): boolean {
  if (
    !(error instanceof Error) ||
    error instanceof ReportedError ||
    ('error' in error && error.error)
  )
    return false;
  return CONNECTION_LOST.test(error.message) || isConnectionLost(error.cause);
}

export class SourceReader {
  /** Ollama drops old messages from a request that is too long, and does not say so. */
  isOllama = false;
  private readonly sink: ReplySink;
  private readonly chunks: ChunkReducer;
  private readonly answer: AnswerWriter;
  private body: BodyReader | undefined;
  private translator: Translator | undefined;
  /** `open` once the source has begun an answer that it must also finish. */
  private progress: 'none' | 'open' | 'finished' | 'aborted' = 'none';

  constructor(sink: ReplySink, continues: boolean) {
    this.sink = sink;
    this.chunks = new ChunkReducer(sink, continues);
    this.answer = new AnswerWriter(this.chunks);
  }

  read(value: unknown): void {
    if (this.chunks.readToken(value)) return;
    if (isBytes(value)) (this.body ??= this.newBody()).read(value);
    else if (isResponse(value)) this.body = this.newBody(value);
    else if (isRecord(value)) this.readEvent(value);
    else throw invalidArgument('What the source yields', EXPECTED, value);
  }

  /** Called when the source has no more. */
  end(): Ending {
    this.body?.end();
    return this.close();
  }

  /** Called when the source is stopped or throws. Gives the ending, unless it is a failure. */
  cutOff(error?: unknown): Ending | undefined {
    try {
      this.body?.cutOff();
      const isLost = isConnectionLost(error);
      if (isLost && (this.progress !== 'none' || this.body?.hasEvents)) return this.close();
      this.answer.end();
      if (isLost) return INTERRUPTED;
    } catch {
      // The reply has reached its limit in size, so what was held back has no room.
    }
    return undefined;
  }

  private close(): Ending {
    const { progress } = this;
    if (progress === 'finished') this.translator?.finish?.();
    this.answer.end();
    if (progress === 'aborted') return { status: 'stopped' };
    const isOpen = progress === 'open' || this.body?.hasEvents || this.chunks.hasOpenText;
    return isOpen && progress !== 'finished' ? INTERRUPTED : {};
  }

  private newBody(response?: Response): BodyReader {
    return new BodyReader(
      {
        onText: (text) => text && this.sink.add(text),
        onEvent: (event) => this.readEvent(event),
        onDone: () => void (this.progress === 'aborted' || (this.progress = 'finished')),
      },
      response,
    );
  }

  private readEvent(event: Fields): void {
    const failed = isError(event) ? event : records(event.choices).find(({ error }) => error);
    if (failed) throw new ReportedError(reasonOf(failed.error ?? failed), { cause: failed.error });
    if (event.system_fingerprint === 'fp_ollama' || 'prompt_eval_count' in event)
      this.isOllama = true;
    const provider = providerOf(event);
    if (provider && (!this.translator || (this.progress === 'finished' && startsAnswer(event)))) {
      // An app's own loop may pass on several answers, one after another, as one source.
      this.translator?.finish?.();
      this.translator = provider(this.answer);
      this.progress = 'open';
    }
    // Among a provider's events, one with a type that is not the provider's is the app's own.
    if (this.translator && (provider || !event.type)) {
      if (this.translator.read(event)) this.progress = 'finished';
    } else if (typeof event.type === 'string') this.readChunk(event as Chunk);
    else if (!this.body?.hasEvents)
      throw invalidArgument('What the source yields', EXPECTED, event);
  }

  private readChunk(given: Chunk): void {
    const chunk = toUiChunk(given);
    const { type } = chunk;
    // A part may have a chunk's type, as a call of a tool named `input-start` would.
    const isChunk = chunk !== given || (isChunkType(type) && !(chunk.toolCallId && chunk.state));
    if (!isChunk) {
      if (this.translator && this.body) return;
      if (EVENT_TYPE.test(type) && type !== 'step-start' && !chunk.toolCallId)
        throw invalidArgument('What the source yields', EXPECTED, `an event of type ${type}`);
      const text = type === 'text' && (string(chunk.text) || string(chunk.delta));
      if (text !== false) return text ? this.sink.add(text) : undefined;
      return this.sink.add(toJsonRecord('part', chunk) as StoredPart);
    }
    this.chunks.read(chunk);
    const report = reportOf(chunk);
    if (report) this.chunks.report(report);
    if (type === 'abort') this.progress = 'aborted';
    else if (type === 'start') this.progress = 'open';
    else if (type === 'finish' && this.progress !== 'aborted') this.progress = 'finished';
  }
}

/** Whether an event that follows a finished answer begins another. */
function startsAnswer({ type, choices, done }: Fields): boolean {
  const { delta, finish_reason } = records(choices)[0] ?? {};
  const hasContent = isRecord(delta) && !!(delta.content || records(delta.tool_calls).length);
  return (
    type === 'message_start' ||
    type === 'response.created' ||
    done === false ||
    (hasContent && !finish_reason)
  );
}
