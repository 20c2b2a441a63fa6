export type { HistoryLimits } from '../models/history/readHistory.js';
export {
  toAnthropicMessages,
  type AnthropicHistory,
} from '../models/history/toAnthropicMessages.js';
export { toOllamaMessages, type OllamaMessage } from '../models/history/toOllamaMessages.js';
export { toOpenAiInput, type OpenAiInputItem } from '../models/history/toOpenAiInput.js';
export {
  toOpenAiMessages,
  type OpenAiMessage,
  type OpenAiMessagesOptions,
} from '../models/history/toOpenAiMessages.js';
export { toUIMessages, type ConvertedUIMessage } from '../models/history/toUIMessages.js';
export {
  openAiCompatible,
  type OpenAiCompatibleOptions,
} from '../models/servers/openAiCompatible.js';
export { listModels, type ListedModel } from '../models/servers/listModels.js';
