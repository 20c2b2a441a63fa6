// Asks a server how much its model holds, and which files it takes.
import { number, record, records, string, type Fields } from '../../base/fields.js';
import { fetchModels, windowOf } from './listModels.js';
import type { FileKind, Provider } from '../providers.js';
import type { Server } from './Server.js';

/** A server that is slow to describe itself must not hold up the question. */
const PATIENCE_MS = 5000;

export interface Inspection {
  contextTokens?: number | undefined;
  accepts: FileKind[];
}

const picturesIf = (sees: unknown): FileKind[] => (sees ? ['image'] : []);

/** Gives no fields if the server has no such address. */
async function ask(
  server: Server,
  path: string,
  body?: object,
  signal = AbortSignal.timeout(PATIENCE_MS),
) {
  const json: unknown = await server
    .fetch(path, body, signal)
    .then((response) => (response.ok ? response.json() : response.body?.cancel()))
    .catch(() => undefined);
  return record(json);
}

async function inspectOllama(server: Server, model: string, signal: AbortSignal) {
  const isIt = ({ name }: Fields) =>
    [model, `${model}:latest`].some((each) => each.toLowerCase() === string(name).toLowerCase());
  const running = await ask(server, '../api/ps');
  if (!Array.isArray(running.models)) return undefined;
  const { capabilities } = await ask(server, '../api/show', { model });
  let loaded = records(running.models).find(isIt);
  if (!loaded) {
    // The window is chosen when the model is loaded, which a request with no prompt does.
    await ask(server, '../api/generate', { model }, signal);
    loaded = records((await ask(server, '../api/ps')).models).find(isIt);
  }
  const sees = !Array.isArray(capabilities) || capabilities.includes('vision');
  return { contextTokens: number(loaded?.context_length) || undefined, accepts: picturesIf(sees) };
}

/** Never rejects. Of a server that says nothing, it assumes pictures, which a refusal then corrects. */
export async function inspect(
  server: Server,
  model: string,
  provider: Provider | undefined,
  signal: AbortSignal,
): Promise<Inspection> {
  const accepts = provider?.accepts ?? ['image'];
  if (provider?.host.test(server.url.hostname) && !provider.listsWindows) return { accepts };
  const models = await fetchModels(server, AbortSignal.timeout(PATIENCE_MS)).catch(() => []);
  // llama.cpp answers with its one model, whatever name it is asked for.
  const listed =
    models.find(({ id }) => id === model) ?? (models.length === 1 ? models[0] : undefined) ?? {};
  const contextTokens = windowOf(listed);
  if (listed.owned_by === 'llamacpp') {
    const props = await ask(server, '../props');
    return {
      contextTokens: contextTokens ?? number(record(props.default_generation_settings).n_ctx),
      accepts: picturesIf(record(props.modalities).vision ?? true),
    };
  }
  const inputs = record(listed.architecture).input_modalities;
  if (Array.isArray(inputs))
    return {
      contextTokens,
      accepts: [
        ...picturesIf(inputs.includes('image')),
        ...(inputs.includes('file') ? (['pdf'] as const) : []),
      ],
    };
  const isBlind = record(listed.capabilities).vision === false;
  const mayBeOllama = !contextTokens && !provider && server.url.pathname.endsWith('/v1/');
  const ollama = mayBeOllama && (await inspectOllama(server, model, signal));
  return (
    ollama || { contextTokens, accepts: accepts.filter((kind) => kind !== 'image' || !isBlind) }
  );
}
