'use client';
import { useChat } from 'cubbyfs';
import { ChatView } from 'cubbyfs/ui';
import 'cubbyfs/ui/styles.css';

export default function App() {
  const chat = useChat({
    // Call your model here. Return text, an async iterable or a ReadableStream.
    respond: async ({ history }) => `You said: ${(await history(1))[0]?.content}`,
  });
  return <ChatView chat={chat} markdown style={{ height: 400 }} />;
}
