import { checkRecord } from '../../base/arguments.js';
import { reasonIn } from '../reading/BodyReader.js';
import { number, record, records, string, tryJson, type Fields } from '../../base/fields.js';
import { Server } from './Server.js';

export interface ListedModel {
  id: string;
  /** Its window, if the server's list gives it. */
  contextTokens?: number;
}

/** Each server has its own name for the window: llama.cpp, OpenRouter, vLLM, Groq and Mistral. */
export const windowOf = (model: Fields): number | undefined =>
  [
    record(model.meta).n_ctx,
    model.context_length,
    model.max_model_len,
    model.context_window,
    model.max_context_length,
  ]
    .map(number)
    .find((tokens) => tokens && tokens > 0);

export async function fetchModels(server: Server, signal?: AbortSignal): Promise<Fields[]> {
  const response = await server.fetch('models', undefined, signal);
  const text = await response.text();
  if (!response.ok) {
    const reason = reasonIn(text) || response.statusText;
    const safe = server.apiKey ? reason.replaceAll(server.apiKey, '…') : reason;
    throw new Error(`The server answered ${response.status}: ${safe.slice(0, 500)}`);
  }
  const json = tryJson(text);
  // Ollama has `null` for its list while it has no model.
  const list = Array.isArray(json) ? json : record(json).data;
  if (list !== null && !Array.isArray(list))
    throw new Error('The address did not give a list of models. Check it; it usually ends in /v1.');
  return records(list).filter(({ id }) => string(id));
}

/** The models that an OpenAI-compatible server offers. It rejects with an error that says what to check. */
export async function listModels(options: {
  baseUrl: string;
  apiKey?: string | undefined;
  signal?: AbortSignal | undefined;
}): Promise<ListedModel[]> {
  checkRecord('The options', options);
  return (await fetchModels(new Server(options), options.signal)).map((model) => {
    const contextTokens = windowOf(model);
    return { id: string(model.id), ...(contextTokens && { contextTokens }) };
  });
}
