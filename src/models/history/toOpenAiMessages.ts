import { digestOf } from '../../base/digest.js';
import type { Context } from '../respond.js';
import type { StoredPart } from '../message/types.js';
import { base64Of } from '../../base/dataUrls.js';
import { exchangeOf, workaroundsOf } from '../asking/exchange.js';
import { string } from '../../base/fields.js';
import {
  checkProvider,
  providerOfModel,
  PROVIDERS,
  type Provider,
  type ProviderName,
} from '../providers.js';
import { noteOfFile } from './files.js';
import type { HistoryLimits } from './readHistory.js';
import { isSpoken, metadataOf, readTurns, type Turn, type TurnCall } from './turns.js';

type Content =
  | { type: 'text'; text: string }
  | { type: 'image_url'; image_url: { url: string } }
  | { type: 'file'; file: { filename: string; file_data: string } };

interface ToolCall {
  id: string;
  type: 'function';
  function: { name: string; arguments: string };
}

/** A message of a Chat Completions request. */
export type OpenAiMessage =
  | { role: 'system'; content: string }
  | { role: 'user'; content: string | Content[] }
  | { role: 'assistant'; content: string | null; tool_calls?: ToolCall[] }
  | { role: 'tool'; tool_call_id: string; content: string };

export function toContent({ type, text, ...file }: StoredPart): Content {
  const [url, mediaType, filename] = [
    string(file.url),
    string(file.mediaType),
    string(file.filename) || 'file',
  ];
  if (type === 'text') return { type, text: string(text) };
  if (mediaType.startsWith('image')) return { type: 'image_url', image_url: { url } };
  const isPdf = mediaType === 'application/pdf' && base64Of(url);
  return isPdf
    ? { type: 'file', file: { filename, file_data: url } }
    : { type: 'text', text: noteOfFile(filename, 'unavailable') };
}

export interface OpenAiMessagesOptions extends HistoryLimits {
  /** Whose server the request is for. By default, whoever wrote the last reply, until a server objects. */
  provider?: ProviderName | undefined;
}

/** Where a request goes. */
interface Target {
  provider: Provider | undefined;
  /** Whether the model that is asked is the one that wrote this turn. */
  wrote: (turn: Turn) => boolean;
}

/** Gemini takes this in the place of a signature, on a call that another model made. */
const PLACEHOLDER_SIGNATURE = 'skip_thought_signature_validator';

/** A server that is in no table gets back what its own model gave it, and nothing of another's. */
const wants = ({ provider, wrote }: Target, turn: Turn, field: Provider['reasoning']) =>
  provider ? provider.reasoning === field : wrote(turn);

const idFor = ({ provider }: Target, id: string) =>
  provider?.hasShortIds && !/^[a-z\d]{9}$/i.test(id) ? digestOf(id).slice(0, 9) : id;

const signatureOf = ({ part }: TurnCall) => metadataOf(part, 'google').thoughtSignature;

function toToolCall(call: TurnCall, turn: Turn, target: Target): ToolCall {
  // Of the calls in one step, Gemini signs only the first.
  const needsPlaceholder = !!target.provider && !turn.calls.some(signatureOf);
  const thought_signature =
    wants(target, turn, 'extra_content') &&
    (needsPlaceholder ? PLACEHOLDER_SIGNATURE : signatureOf(call));
  return {
    id: idFor(target, call.id),
    type: 'function',
    function: { name: call.name, arguments: JSON.stringify(call.input) },
    ...(!!thought_signature && { extra_content: { google: { thought_signature } } }),
  };
}

/** Reasoning goes back only in the form that it came in. */
function reasoningOf(turn: Turn, target: Target): object {
  const thoughts = turn.parts.filter(({ type }) => type === 'reasoning');
  const cameAsContent = thoughts.some(
    (part) => metadataOf(part, 'openaiCompatible').field === 'reasoning_content',
  );
  // DeepSeek wants the field on every message of the assistant. Others want it only beside a call.
  const hasContent =
    wants(target, turn, 'reasoning_content') &&
    (!!target.provider || (cameAsContent && turn.calls.length > 0));
  const details = turn.calls[0] && metadataOf(turn.calls[0].part, 'openrouter').reasoning_details;
  const hasDetails = !!details && wants(target, turn, 'reasoning_details') && target.wrote(turn);
  const text = cameAsContent ? thoughts.map((part) => string(part.text)).join('') : '';
  return {
    ...(hasContent && { reasoning_content: text }),
    ...(hasDetails && { reasoning_details: details }),
  };
}

function toUserContent(part: StoredPart, { provider }: Target): Content {
  const content = toContent(part);
  if (content.type !== 'file' || !provider?.pdfPart) return content;
  return {
    type: provider.pdfPart,
    [provider.pdfPart]: content.file.file_data,
  } as unknown as Content;
}

function fromTurn(turn: Turn, next: Turn | undefined, target: Target): OpenAiMessage[] {
  const { role, parts, text, calls } = turn;
  if (role === 'user' && parts.some(({ type }) => type === 'file'))
    return [{ role, content: parts.map((part) => toUserContent(part, target)) }];
  if (role !== 'assistant') return [{ role, content: text }];
  if (!calls.length) return [{ role, content: text, ...reasoningOf(turn, target) }];
  const isStrict = !!target.provider?.isStrictAboutResults;
  const tool_calls = calls.map((call) => toToolCall(call, turn, target));
  return [
    { role, content: text || null, tool_calls, ...reasoningOf(turn, target) },
    ...calls.map(({ id, name, result }) => ({
      role: 'tool' as const,
      tool_call_id: idFor(target, id),
      content: result,
      ...(isStrict && { name }),
    })),
    ...(isStrict && next && next.role !== role
      ? [{ role, content: '(The answer ends here.)' }]
      : []),
  ];
}

/** A server may answer with a longer name than it was asked for, such as one with a date. */
const isSameModel = (a: string, b: string) => a.startsWith(b) || b.startsWith(a);

/** The provider that a server has shown itself to be, by what it objected to. */
export const learnedProvider = (context: Context): ProviderName | undefined =>
  workaroundsOf(exchangeOf(context)).find((each): each is ProviderName => each in PROVIDERS);

/** `model` is the one that is asked, where the caller knows it. */
export async function convert(
  context: Context,
  options: OpenAiMessagesOptions = {},
  model?: string,
) {
  const turns = (await readTurns(context, options)).filter(isSpoken);
  checkProvider(options.provider);
  const { learned, sent } = exchangeOf(context);
  const asked = model ?? turns.findLast((turn) => turn.model)?.model;
  const isPlain = workaroundsOf(exchangeOf(context)).includes('plain');
  const name =
    options.provider ?? learnedProvider(context) ?? (isPlain ? undefined : providerOfModel(asked));
  if (!options.provider)
    sent?.couldTry.push(
      ...(Object.keys(PROVIDERS) as ProviderName[]).filter((each) => each !== name),
    );
  const target: Target = {
    provider: name && PROVIDERS[name],
    wrote: (turn) =>
      !turn.model || turn.model === learned.model || isSameModel(turn.model, asked ?? ''),
  };
  return turns.flatMap((turn, index) => fromTurn(turn, turns[index + 1], target));
}

/** The history as `messages` for OpenAI's Chat Completions, and for any server that speaks it. */
export const toOpenAiMessages = (
  context: Context,
  options?: OpenAiMessagesOptions,
): Promise<OpenAiMessage[]> => convert(context, options);
