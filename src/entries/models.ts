export type { HistoryLimits } from '../chat/models/history/readHistory.js';
export {
  toAnthropicMessages,
  type AnthropicHistory,
} from '../chat/models/history/toAnthropicMessages.js';
export { toOllamaMessages, type OllamaMessage } from '../chat/models/history/toOllamaMessages.js';
export { toOpenAiInput, type OpenAiInputItem } from '../chat/models/history/toOpenAiInput.js';
export {
  toOpenAiMessages,
  type OpenAiMessage,
  type OpenAiMessagesOptions,
} from '../chat/models/history/toOpenAiMessages.js';
export { toUIMessages, type ConvertedUIMessage } from '../chat/models/history/toUIMessages.js';
export { openAiCompatible, type OpenAiCompatibleOptions } from '../chat/models/openAiCompatible.js';
export { listModels, type ListedModel } from '../chat/models/listModels.js';
