import { checkOptional, checkRecord, invalidArgument } from '../../base/arguments.js';
import { RecentMap } from '../../base/RecentMap.js';
import type { AnyFields } from '../message/types.js';
import type { Context, Respond, RespondContext } from '../respond.js';
import { offeredTools } from '../tools/schemas.js';
import type { Tool } from '../tools/types.js';
import { record, records, string } from '../../base/fields.js';
import { secrets } from '../reading/source.js';
import { sizeOf } from '../cutText.js';
import { EXCHANGE, exchangeOf } from '../asking/exchange.js';
import {
  convert,
  learnedProvider,
  type OpenAiMessage,
  type OpenAiMessagesOptions,
} from '../history/toOpenAiMessages.js';
import { inspect, type Inspection } from './inspect.js';
import { Learned } from '../asking/Learned.js';
import {
  checkProvider,
  providerAt,
  providerOfModel,
  PROVIDERS,
  type Provider,
} from '../providers.js';
import { Server } from './Server.js';

export interface OpenAiCompatibleOptions extends OpenAiMessagesOptions {
  /** Where `/chat/completions` is, such as `http://localhost:11434/v1` for Ollama. */
  baseUrl: string;
  model: string;
  /** Sent as a bearer token. Anyone who can open the page can read a key that is built into it. */
  apiKey?: string | undefined;
  /** Goes before the history. */
  system?: string | undefined;
  /** What the model may call, in the place of the chat's `tools`: other tools, or a list in OpenAI's format. */
  tools?: Record<string, Tool> | readonly object[] | undefined;
  /** More fields for the request, such as `temperature`. They replace those of the same name. */
  body?: Record<string, unknown> | undefined;
}

function toDefinitions(
  tools: OpenAiCompatibleOptions['tools'],
  context: Context,
): readonly object[] {
  if (Array.isArray(tools)) return tools as readonly object[];
  if (tools !== undefined) checkRecord('tools', tools);
  const offered = tools ? offeredTools(tools) : (context.tools ?? []);
  return offered.map((each) => ({ type: 'function', function: each }));
}

/** The templates of many local models refuse two messages of one role in a row. */
function takeTurns(messages: OpenAiMessage[]): OpenAiMessage[] {
  const joined: OpenAiMessage[] = [];
  for (const message of messages) {
    const last = joined.at(-1);
    if (last?.role !== message.role || message.role === 'tool') joined.push(message);
    else if (Array.isArray(last.content) || Array.isArray(message.content)) {
      const content = [last.content, message.content].flatMap((each) =>
        Array.isArray(each) ? each : { type: 'text' as const, text: each ?? '' },
      );
      joined[joined.length - 1] = { role: 'user', content };
    } else {
      const content = [last.content, message.content].filter(Boolean).join('\n\n');
      joined[joined.length - 1] = { ...message, content };
    }
  }
  return joined;
}

/** A server may be started again with another window, so it is asked again after this long. */
const INSPECTION_MS = 5 * 60_000;

interface Known {
  learned: Learned;
  inspection?: (Inspection & { at: number }) | undefined;
}

/** By address and model. It is not in the function, since a component may make that anew in each render. */
const known = /* @__PURE__ */ new RecentMap<string, Known>(32);

/** Tells the converter which model it works for. */
function aim(context: Context, server: Server, model: string, provider: Provider | undefined) {
  const key = `${server.url.href} ${model}`;
  const own = known.get(key) ?? { learned: new Learned() };
  known.set(key, own);
  const exchange = exchangeOf(context);
  let inspection =
    Date.now() - (own.inspection?.at ?? 0) < INSPECTION_MS ? own.inspection : undefined;
  exchange.learned = own.learned;
  exchange.inspect = async () => {
    if (inspection) return inspection.accepts;
    inspection = { ...(await inspect(server, model, provider, context.signal)), at: Date.now() };
    if (inspection.contextTokens && inspection.contextTokens !== own.inspection?.contextTokens)
      Object.assign(own.learned, { contextTokens: inspection.contextTokens, maxBytes: Infinity });
    // A server that was down has said nothing, so the result is kept only once it has answered.
    if (inspection.contextTokens) own.inspection = inspection;
    return inspection.accepts;
  };
  return { exchange, onAnswer: () => void (own.inspection = inspection ?? own.inspection) };
}

/**
 * A `respond` for any server that speaks OpenAI's Chat Completions: Ollama, LM Studio, llama.cpp,
 * OpenRouter and the like. Pass a function to choose the options for each conversation.
 */
export function openAiCompatible<Metadata extends object = AnyFields>(
  options:
    | OpenAiCompatibleOptions
    | ((
        context: RespondContext<AnyFields, Metadata>,
      ) => OpenAiCompatibleOptions | Promise<OpenAiCompatibleOptions>),
): Respond<AnyFields, Metadata> {
  if (typeof options !== 'function') checkRecord('The options', options);
  return async (context) => {
    const chosen = typeof options === 'function' ? await options(context) : options;
    checkRecord('The options', chosen);
    const { model, system, body, limit, maxCharacters, accepts } = chosen;
    const server = new Server(chosen);
    if (typeof model !== 'string' || !model)
      throw invalidArgument('model', "a model's name", model);
    checkOptional('system', system, 'string');
    checkProvider(chosen.provider);
    const certain = chosen.provider ?? providerAt(server.url);
    const likely = certain ?? providerOfModel(model);
    const { exchange, onAnswer } = aim(context, server, model, likely && PROVIDERS[likely]);
    const aimed = { ...context, [EXCHANGE]: exchange };
    // A model that is offered tools may call one in the place of writing the summary.
    const tools = exchange.purpose === 'summary' ? [] : toDefinitions(chosen.tools, context);
    exchange.offered = records(body?.tools ?? tools).map((each) =>
      string(record(each.function ?? each.custom).name),
    );
    exchange.extraBytes = sizeOf((system ?? '') + (tools.length ? JSON.stringify(tools) : ''));
    const history = await convert(
      aimed,
      { limit, maxCharacters, accepts, provider: certain },
      model,
    );
    const messages = takeTurns(
      system ? [{ role: 'system', content: system }, ...history] : history,
    );
    const name = certain ?? learnedProvider(aimed) ?? likely;
    const stream = body?.stream !== false && {
      stream: true,
      ...(!(name && PROVIDERS[name].refusesStreamOptions) && {
        stream_options: { include_usage: true },
      }),
    };
    const request = { model, messages, ...stream, ...(tools.length > 0 && { tools }), ...body };
    const response = await server.fetch('chat/completions', request, context.signal);
    if (response.ok) onAnswer();
    if (server.apiKey) secrets.set(response, server.apiKey);
    return response;
  };
}
