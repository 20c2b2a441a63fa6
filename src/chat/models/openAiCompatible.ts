import { checkOptional, checkRecord, checkString, invalidArgument } from '../../base/arguments.js';
import type { Respond, RespondContext, Tool } from '../reply/respond.js';
import { secrets } from '../reply/source.js';
import type { HistoryLimits } from './history/readHistory.js';
import { toOpenAiMessages, type OpenAiMessage } from './history/toOpenAiMessages.js';

export interface OpenAiCompatibleOptions extends HistoryLimits {
  /** Where `/chat/completions` is, such as `http://localhost:11434/v1` for Ollama. */
  baseUrl: string;
  model: string;
  /** Sent as a bearer token. Anyone who can open the page can read a key that is built into it. */
  apiKey?: string | undefined;
  /** Goes before the history. */
  system?: string | undefined;
  /** What the model may call: the `tools` that the chat has, or a list in OpenAI's format. */
  tools?:
    | Record<string, Tool | { description?: string; parameters?: object }>
    | readonly object[]
    | undefined;
  /** More fields for the request, such as `temperature`. They replace those of the same name. */
  body?: Record<string, unknown> | undefined;
}

function urlOf(baseUrl: string): URL {
  checkString('baseUrl', baseUrl);
  const page = (globalThis as { location?: Location }).location?.href;
  const isUrl = /^https?:\/\/[^/]/i.test(baseUrl) || (baseUrl.startsWith('/') && page);
  // The value is not repeated, since people paste their key into the wrong field.
  if (!isUrl)
    throw new Error(
      'baseUrl must start with http:// or https://, or with / for a route of this site.',
    );
  let url: URL;
  try {
    url = new URL(baseUrl, page);
  } catch {
    throw new Error('baseUrl is not a valid URL.');
  }
  if (url.username || url.password) throw new Error('baseUrl cannot hold a password. Use apiKey.');
  url.pathname = `${url.pathname.replace(/(\/chat\/completions)?\/*$/, '')}/chat/completions`;
  return url;
}

function toDefinitions(tools: OpenAiCompatibleOptions['tools'] = []): readonly object[] {
  if (Array.isArray(tools)) return tools as readonly object[];
  checkRecord('tools', tools);
  return Object.entries(tools).map(([name, tool]) => {
    const { description, parameters = { type: 'object', properties: {} } } = tool as Record<
      string,
      unknown
    >;
    return { type: 'function', function: { name, description, parameters } };
  });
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

/** A browser gives one and the same error for a server that is down and for one that CORS hides. */
function unreachable(url: URL): Error {
  const origin = (globalThis as { location?: Location }).location?.origin;
  const checks = ['that the server is running', 'that baseUrl is right'];
  if (origin && origin !== url.origin)
    checks.push(`that the server allows ${origin} through CORS (for Ollama, set OLLAMA_ORIGINS)`);
  if (origin?.startsWith('https:') && url.protocol === 'http:')
    checks.push('that the browser lets this https page call an http address');
  return new Error(`Could not reach ${url.origin}. Check ${checks.join(', and ')}.`);
}

/**
 * A `respond` for any server that speaks OpenAI's Chat Completions: Ollama, LM Studio, llama.cpp,
 * OpenRouter and the like. Pass a function to choose the options for each conversation.
 */
export function openAiCompatible(
  options:
    | OpenAiCompatibleOptions
    | ((context: RespondContext) => OpenAiCompatibleOptions | Promise<OpenAiCompatibleOptions>),
): Respond {
  if (typeof options !== 'function') checkRecord('The options', options);
  return async (context) => {
    const chosen = typeof options === 'function' ? await options(context) : options;
    checkRecord('The options', chosen);
    const { model, system, body, limit, maxCharacters } = chosen;
    const url = urlOf(chosen.baseUrl);
    if (typeof model !== 'string' || !model)
      throw invalidArgument('model', "a model's name", model);
    checkOptional('system', system, 'string');
    const apiKey = typeof chosen.apiKey === 'string' ? chosen.apiKey.trim() : (chosen.apiKey ?? '');
    if (typeof apiKey !== 'string' || /[^ -~]/.test(apiKey))
      throw new Error('apiKey must be text of plain ASCII characters. Copy it again.');
    const history = await toOpenAiMessages(context, { limit, maxCharacters });
    const messages = takeTurns(
      system ? [{ role: 'system', content: system }, ...history] : history,
    );
    const tools = toDefinitions(chosen.tools);
    const stream = body?.stream !== false && {
      stream: true,
      stream_options: { include_usage: true },
    };
    const response = await fetch(url, {
      method: 'POST',
      headers: {
        'content-type': 'application/json',
        ...(apiKey && { authorization: `Bearer ${apiKey}` }),
      },
      body: JSON.stringify({
        model,
        messages,
        ...stream,
        ...(tools.length > 0 && { tools }),
        ...body,
      }),
      signal: context.signal,
    }).catch(() => {
      throw unreachable(url);
    });
    if (apiKey) secrets.set(response, apiKey);
    return response;
  };
}
