// One request to the app's model, tried again where that can help.
import { isOffline } from '../../base/isOffline.js';
import type { StoredFields } from '../message/types.js';
import { sleep } from '../../base/sleep.js';
import { EXCHANGE, type Exchange } from './exchange.js';
import { string } from '../../base/fields.js';
import { ACCEPTED, CONNECTION_WAS_LOST, type Ending } from '../reading/outcome.js';
import { readRefusal, type Refusal } from './refusals.js';
import type { ReplySink } from '../reading/sink.js';
import type { StoredMessage, StoredPart } from '../message/types.js';
import { Remedies } from './Remedies.js';
import type { Respond, Context } from '../respond.js';
import { openSource, readSource, sourceOf, untilAborted, type Source } from '../reading/source.js';

export interface Reading {
  sink: ReplySink;
  signal: AbortSignal;
  /** The sink already has the parts of earlier steps. */
  continues?: boolean;
  /** With `false`, a request that may have reached the server is not sent again. */
  mayRepeat?: boolean;
  /** Runs before each answer is read. Giving `false` drops the answer, as if there had been none. */
  begin?: () => boolean | void | Promise<boolean>;
  setWaiting?: ((reason: StoredMessage['$waiting']) => Promise<void>) | undefined;
}

const untilOnline = (signal: AbortSignal) =>
  new Promise((resolve) => addEventListener('online', resolve, { once: true, signal }));

export const isBlank = ({ type, text }: StoredPart): boolean =>
  type === 'step-start' || ((type === 'text' || type === 'reasoning') && !string(text).trim());

/** Remembers where a reply ends, so that what a request adds can be looked at, and taken back. */
function markEnd(sink: ReplySink) {
  const { builder } = sink;
  const { length } = builder.parts;
  const lastText = () => string(builder.parts[length - 1]?.text).length;
  const [textLength, tokens] = [lastText(), builder.fields.$usage?.inputTokens ?? 0];
  return {
    added: () => builder.parts.slice(length),
    hasGrown: () => lastText() !== textLength || !builder.parts.slice(length).every(isBlank),
    tokens: (continues = false) =>
      (builder.fields.$usage?.inputTokens ?? 0) - (continues ? tokens : 0),
    takeBack: () => builder.parts.length > length && sink.add(['cut', length]),
  };
}

export class ModelRequest {
  readonly exchange: Exchange;
  /** Why the last try failed. */
  refusal: Refusal | undefined;
  private readonly respond: Respond<StoredFields> | undefined;
  private readonly context: Context;
  private started: Promise<Source | undefined> | undefined;

  constructor(respond: Respond<StoredFields> | undefined, context: Context, exchange: Exchange) {
    this.respond = respond;
    this.exchange = exchange;
    this.context = Object.assign({ ...context }, { [EXCHANGE]: exchange });
    // An app that never looks at these describes its tools itself, and may offer others.
    Object.defineProperty(this.context, 'tools', {
      enumerable: true,
      get() {
        exchange.offered ??= context.tools.map(({ name }) => name);
        return context.tools;
      },
    });
  }

  /** Calls the model ahead of `read`. Gives `undefined` if it declines or is stopped, and never rejects. */
  start(): Promise<Source | undefined> {
    return (this.started ??= this.call());
  }

  /** Adds the answer to the sink, and says how it ended. Gives `undefined` if the model declines. */
  async read(reading: Reading): Promise<Ending | undefined> {
    const { sink, signal, continues, mayRepeat = true, begin, setWaiting } = reading;
    const { exchange } = this;
    const remedies = new Remedies(exchange);
    for (; !signal.aborted; this.started = undefined) {
      const source = await untilAborted(signal, this.start());
      if (!source) break;
      await setWaiting?.(undefined);
      const end = markEnd(sink);
      if ((await begin?.()) === false) return void source.cancel();
      const ending = await readSource(source, sink, signal, continues);
      const isBroken = ending.status === 'failed' || ending.status === 'interrupted';
      if (!isBroken || end.hasGrown()) {
        // A count for several steps, or with the provider's own searches, is not that of one request.
        const isOneRequest =
          !end
            .added()
            .slice(1)
            .some((part) => part.type === 'step-start') &&
          !end.added().some((part) => part.providerExecuted);
        const [sent, tokens] = [exchange.sent, isOneRequest ? end.tokens(continues) : 0];
        if (sent && tokens && source.isOllama && remedies.findsCut(sent, tokens)) {
          end.takeBack();
          continue;
        }
        if (sent) exchange.learned.count(sent, tokens);
        if (ending.status !== 'stopped') remedies.succeeded();
        if (end.hasGrown() || !ending.status) await exchange.whenAnswered?.();
        return ending;
      }
      end.takeBack();
      this.refusal = readRefusal(ending.status === 'failed' ? source.error : CONNECTION_WAS_LOST);
      if (this.refusal.isUnreachable && isOffline() && mayRepeat) {
        await setWaiting?.('connection');
        if (isOffline()) await untilAborted(signal, untilOnline(signal));
        await setWaiting?.(undefined);
        continue;
      }
      // A summary that is too long is made in smaller pieces by whoever asked for it.
      const isSummaryTooLong =
        exchange.purpose === 'summary' && (this.refusal.overflow ?? this.refusal.isUnexplained);
      const delayMs = isSummaryTooLong ? undefined : remedies.after(this.refusal, mayRepeat);
      if (delayMs === undefined) return (remedies.failed(), ending);
      if (delayMs) await untilAborted(signal, sleep(delayMs));
    }
    remedies.failed();
    return signal.aborted || this.context.signal.aborted ? { status: 'stopped' } : undefined;
  }

  private async call(): Promise<Source | undefined> {
    const { signal } = this.context;
    this.exchange.sent = undefined;
    try {
      const output = await untilAborted(signal, this.respond?.(this.context));
      if (output === undefined || output === null) return undefined;
      if (typeof output === 'string') return sourceOf(output);
      return openSource('What respond returns', output, `text, ${ACCEPTED}`);
    } catch (error) {
      // Stored as a failed reply, the error has a place on screen and can be retried.
      const next = async () => {
        throw error;
      };
      return signal.aborted ? undefined : { next, cancel() {} };
    }
  }
}
