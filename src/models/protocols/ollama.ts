// Ollama's own chat. A whole answer has the shape of a stream's last event.
import { callIdOf, type AnswerWriter, type Translator } from '../reading/AnswerWriter.js';
import { record, records, string } from '../../base/fields.js';

export function readOllama(out: AnswerWriter): Translator {
  return {
    read(event) {
      const message = record(event.message);
      out.write('reasoning', message.thinking ?? event.thinking);
      out.text(message.content ?? event.response);
      for (const call of records(message.tool_calls)) {
        const { name, arguments: input } = record(call.function);
        out.endCall({ toolCallId: callIdOf(call.id), toolName: string(name) }, input);
      }
      out.report({
        model: event.model,
        inputTokens: event.prompt_eval_count,
        outputTokens: event.eval_count,
        finishReason: event.done ? (event.done_reason ?? 'stop') : undefined,
      });
      return event.done === true;
    },
  };
}
