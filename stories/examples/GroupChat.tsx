import { useChat, type Fs, type Message, type UseChatResult } from 'cubbyfs';
import { ChatView, type ChatComponents } from 'cubbyfs/ui';
import { createContext, useContext, useEffect } from 'react';
import type { SimulatedServer } from '../support/simulatedServer';

interface Fields {
  likes?: string[];
}

const convId = 'hike';
const me = { id: 'me', name: 'Me' };
const ChatContext = createContext<UseChatResult<Fields> | null>(null);

const likesOf = (message: Message<Fields>) => message.likes ?? [];

/** The patch is a function, so two tabs that react at the same moment both count. */
function toggleLike(message: Message<Fields>) {
  const others = likesOf(message).filter((id) => id !== me.id);
  return { likes: others.length < likesOf(message).length ? others : [...others, me.id] };
}

function Like({ message }: { message: Message<Fields> }) {
  const chat = useContext(ChatContext);
  const like = () => chat?.updateMessage({ convId, id: message.id, patch: toggleLike });
  return (
    <button
      className="cubby-button"
      aria-pressed={likesOf(message).includes(me.id)}
      disabled={message.id < 0}
      onClick={like}
    >
      Like {likesOf(message).length || ''}
    </button>
  );
}

const components: ChatComponents<Fields> = {
  MessageActions: ({ message, children }) => (
    <>
      {children}
      {!likesOf(message).length && <Like message={message} />}
    </>
  ),
  MessageFooter: ({ message, children }) => (
    <>
      {likesOf(message).length > 0 && <Like message={message} />}
      {children}
    </>
  ),
};

export default function GroupChat({ fs, server }: { fs: Fs | null; server: SimulatedServer }) {
  const chat = useChat<Fields>({
    fs,
    convId,
    me,
    order: 'time',
    fetchOlder: (request) => (request.convId === convId ? server.before(request.oldest?.ts) : []),
    deliver: ({ message: { key = '', content } }) => server.post({ key, content, $author: me }),
  });
  const { putMessages } = chat;
  useEffect(
    () => server.listen((post) => void putMessages({ convId, messages: [post] })),
    [server, putMessages],
  );
  return (
    <ChatContext.Provider value={chat}>
      <ChatView chat={chat} components={components} style={{ height: 520 }} />
    </ChatContext.Provider>
  );
}
