// Opens whatever a model's client returned, and reads it into a reply.
import { invalidArgument, isRecord } from '../../base/arguments.js';
import { isStream } from '../../fs/bytes.js';
import type { SourceReader } from './SourceReader.js';
import { ACCEPTED, failure, isResponse, type Ending } from './outcome.js';
import type { ReplySink } from './sink.js';

export interface Source {
  next(): Promise<{ done?: boolean | undefined; value?: unknown }>;
  cancel(): void;
  /** Text that must not be stored in an error. */
  secret?: string | undefined;
  /** `readSource` sets these: what ended the reading, and whether the answer came from Ollama. */
  error?: unknown;
  isOllama?: boolean | undefined;
}

/** The key that was sent for a response. Servers repeat a wrong key in their error. */
export const secrets = /* @__PURE__ */ new WeakMap<object, string>();

/** Whether this looks like a provider's whole answer, or its error. */
const isWholeAnswer = (value: unknown) =>
  isRecord(value) &&
  (Array.isArray(value.choices) ||
    value.object === 'response' ||
    value.type === 'message' ||
    typeof value.done === 'boolean' ||
    !!value.error);

/** Gives `first`, and then all of `rest`. */
export function sourceOf(first: unknown, rest?: Source): Source {
  const waiting = [first];
  return {
    next: async () =>
      waiting.length ? { value: waiting.pop() } : (rest?.next() ?? { done: true }),
    cancel: () => rest?.cancel(),
  };
}

/** A source that has ended or failed has nothing to cancel, and a stalled one may never answer. */
const quietly = (cancel: () => unknown) => () => void (async () => cancel())().catch(() => {});

/**
 * Call this as soon as the client has returned. Some clients' streams drop the events that arrive
 * before their iterator is made. `name` is what to call the value in an error.
 */
export function openSource(name: string, value: unknown, expected = ACCEPTED): Source {
  if (isStream(value)) {
    const reader = value.getReader();
    return { next: () => reader.read(), cancel: quietly(() => reader.cancel()) };
  }
  const iterator = (value as Partial<AsyncIterable<unknown>> | null)?.[Symbol.asyncIterator]?.();
  if (iterator) return { next: () => iterator.next(), cancel: quietly(() => iterator.return?.()) };
  if (isResponse(value)) {
    const body = value.body ? openSource(name, value.body) : undefined;
    return { ...sourceOf(value, body), secret: secrets.get(value) };
  }
  if (isRecord(value) && 'fullStream' in value) return openSource(name, value.fullStream);
  if (isWholeAnswer(value)) return sourceOf(value);
  throw invalidArgument(name, expected, value);
}

/** Gives what `work` gives, or `undefined` as soon as `signal` is aborted. */
export function untilAborted<T>(signal: AbortSignal, work: T): Promise<Awaited<T> | undefined> {
  return new Promise((resolve, reject) => {
    const stop = () => resolve(undefined);
    if (signal.aborted) stop();
    signal.addEventListener('abort', stop);
    void Promise.resolve(work)
      .then(resolve, reject)
      .finally(() => signal.removeEventListener('abort', stop));
  });
}

/**
 * Adds all that the source gives to `sink`, and says how it ended. The source is not waited for
 * once `signal` is aborted. `continues` says that the reply already has the parts of earlier steps.
 */
export async function readSource(
  source: Source,
  sink: ReplySink,
  signal: AbortSignal,
  continues = false,
): Promise<Ending> {
  let reader: SourceReader | undefined;
  async function run(): Promise<Ending | undefined> {
    while (!signal.aborted) {
      const { done, value } = await source.next();
      if (done || signal.aborted) break;
      if (typeof value === 'string') {
        if (value) sink.add(value);
        continue;
      }
      // An app whose replies are plain text never loads the code for the models' protocols.
      reader ??= new (await import('./SourceReader.js')).SourceReader(sink, continues);
      if (!signal.aborted) reader.read(value);
    }
    return signal.aborted ? undefined : (reader?.end() ?? {});
  }
  try {
    return (await untilAborted(signal, run())) ?? (reader?.cutOff(), { status: 'stopped' });
  } catch (error) {
    source.error = error;
    return reader?.cutOff(error) ?? failure(error, source.secret);
  } finally {
    source.isOllama = reader?.isOllama;
    source.cancel();
  }
}
