// A chat whose model is chosen by the page's query, and called through its vendor's own package.
import Anthropic from '@anthropic-ai/sdk';
import { useChat } from 'cubbyfs';
import {
  openAiCompatible,
  toAnthropicMessages,
  toOllamaMessages,
  toOpenAiInput,
  toUIMessages,
} from 'cubbyfs/models';
import { ChatView } from 'cubbyfs/ui';
import 'cubbyfs/ui/styles.css';
import { Ollama } from 'ollama/browser';
import OpenAI from 'openai';
import { createRoot } from 'react-dom/client';

const query = new URLSearchParams(location.search);
const url = query.get('server') ?? location.origin;
const client = { apiKey: 'k', dangerouslyAllowBrowser: true };
const request = { model: 'm', stream: true };

const RESPONDERS = {
  '/v1/chat/completions': openAiCompatible({ baseUrl: `${url}/v1`, model: 'm' }),
  '/v1/responses': async (context) =>
    new OpenAI({ ...client, baseURL: `${url}/v1` }).responses.create({
      ...request,
      input: await toOpenAiInput(context),
    }),
  '/v1/messages': async (context) =>
    new Anthropic({ ...client, baseURL: url }).messages.create({
      ...request,
      max_tokens: 9,
      ...(await toAnthropicMessages(context)),
    }),
  '/api/chat': async (context) =>
    new Ollama({ host: url }).chat({ ...request, messages: await toOllamaMessages(context) }),
  '/ui': async (context) =>
    fetch('/ui', {
      method: 'POST',
      body: JSON.stringify({ messages: await toUIMessages(context) }),
    }),
};

/** Counts its runs where a reload does not reset them. */
function pay({ hangs }) {
  localStorage.runs = Number(localStorage.runs ?? 0) + 1;
  return hangs ? new Promise(() => {}) : 'receipt 42';
}

function App() {
  const chat = useChat({
    respond: RESPONDERS[query.get('path')],
    tools: { pay: { run: pay, needsApproval: true } },
  });
  return <ChatView chat={chat} />;
}

createRoot(document.getElementById('root')).render(<App />);
