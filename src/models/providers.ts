// All that differs among the hosted providers that speak Chat Completions.
import { invalidArgument } from '../base/arguments.js';

export type ProviderName = 'openai' | 'deepseek' | 'gemini' | 'groq' | 'mistral' | 'openrouter';

/** What a model takes besides text. */
export type FileKind = 'image' | 'pdf';

export interface Provider {
  host: RegExp;
  /** Its models' names, by which it is known behind a proxy. */
  models?: RegExp;
  /** What it says when it gets a history that was made for another provider. */
  refusal?: RegExp;
  accepts: FileKind[];
  /** Its list of models gives their windows. */
  listsWindows?: true;
  /** The field in which it wants its own reasoning back. It refuses, or ignores, the others. */
  reasoning?: 'reasoning_content' | 'extra_content' | 'reasoning_details';
  /** A call's id must be nine letters or digits. */
  hasShortIds?: true;
  /** A result names its tool, and only the assistant may speak after one. */
  isStrictAboutResults?: true;
  refusesStreamOptions?: true;
  pdfPart?: 'document_url';
}

export const PROVIDERS: Record<ProviderName, Provider> = {
  openai: { host: /(^|\.)openai\.(azure\.)?com$/, accepts: ['image', 'pdf'] },
  deepseek: {
    host: /(^|\.)deepseek\.com$/,
    models: /^deepseek-(chat|reasoner|flash|pro|v[4-9])/,
    refusal: /missing.{0,20}reasoning_content|reasoning_content.{0,60}must be passed/i,
    accepts: ['image'],
    reasoning: 'reasoning_content',
  },
  gemini: {
    host: /\.googleapis\.com$/,
    models: /^(models\/)?gemini-/,
    refusal: /missing a.{0,3}thought_signature/i,
    accepts: ['image'],
    reasoning: 'extra_content',
  },
  groq: { host: /(^|\.)groq\.com$/, accepts: ['image'], listsWindows: true },
  mistral: {
    host: /(^|\.)mistral\.ai$/,
    models: /^[a-z]+[sx]tral-.*(latest|\d{4})$/,
    refusal:
      /tool call id was|extra_forbidden|extra inputs are not permitted|role 'user' after role 'tool'/i,
    accepts: ['image', 'pdf'],
    listsWindows: true,
    hasShortIds: true,
    isStrictAboutResults: true,
    refusesStreamOptions: true,
    pdfPart: 'document_url',
  },
  openrouter: {
    host: /(^|\.)openrouter\.ai$/,
    accepts: ['image', 'pdf'],
    listsWindows: true,
    reasoning: 'reasoning_details',
  },
};

const find = (matches: (provider: Provider) => boolean | undefined) =>
  (Object.keys(PROVIDERS) as ProviderName[]).find((name) => matches(PROVIDERS[name]));

export const providerAt = (url: URL) => find(({ host }) => host.test(url.hostname));

/** A name with a tag, such as `mistral-small:latest`, is Ollama's. */
export const providerOfModel = (model = '') =>
  model.includes(':') ? undefined : find(({ models }) => models?.test(model));

export const providerThatSaid = (reason: string) => find(({ refusal }) => refusal?.test(reason));

export function checkProvider(name: ProviderName | undefined): void {
  if (name !== undefined && !Object.hasOwn(PROVIDERS, name))
    throw invalidArgument('provider', `one of ${Object.keys(PROVIDERS).join(', ')}`, name);
}
