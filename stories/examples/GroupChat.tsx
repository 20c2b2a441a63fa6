import { useChat, type Fs, type Message, type UseChatResult } from 'cubbyfs';
import { ChatView, type ChatComponents } from 'cubbyfs/ui';
import { createContext, useContext, useEffect, useState } from 'react';
import type { Fields, SimulatedServer } from '../support/simulatedServer';

const me = { id: 'me', name: 'Me' };
const ChatContext = createContext<UseChatResult<Fields> | null>(null);
/** Who is typing, by conversation. */
const TypingContext = createContext<Record<string, string>>({});

/** `patch` shows at once. `data` tells the server what was meant, so that two likes at once both count. */
function Like({ message: { id, likes = [] } }: { message: Message<Fields> }) {
  const chat = useContext(ChatContext);
  const like = !likes.includes(me.id);
  const patch = { likes: like ? [...likes, me.id] : likes.filter((each) => each !== me.id) };
  return (
    <button
      className="cubby-button"
      aria-pressed={!like}
      onClick={() => chat?.sendUpdate({ id, patch, data: { like } })}
    >
      Like {likes.length || ''}
    </button>
  );
}

function Typing({ convId }: { convId: string | null }) {
  const name = useContext(TypingContext)[convId ?? ''];
  return name ? `${name} is typing…` : null;
}

const components: ChatComponents<Fields> = {
  ListFooter: Typing,
  MessageActions: ({ message, children }) => (
    <>
      {children}
      {!message.likes?.length && <Like message={message} />}
    </>
  ),
  MessageFooter: ({ message, children }) => (
    <>
      {!!message.likes?.length && <Like message={message} />}
      {children}
    </>
  ),
};

export default function GroupChat({ fs, server }: { fs: Fs | null; server: SimulatedServer }) {
  const chat = useChat<Fields>({
    fs,
    me,
    order: 'time',
    fetchOlder: ({ convId, oldest }) => server.before(convId, oldest?.ts),
    deliver: ({ convId, message: { key = '', content, $replyTo } }) =>
      server.post(convId, { key, content, $replyTo, $author: me }),
    deliverChange: (change) => server.change(change, me),
  });
  const [typing, setTyping] = useState<Record<string, string>>({});
  const [isSignedIn, setIsSignedIn] = useState(true);
  const { putMessages, deleteMessage, deleteSpace } = chat;
  useEffect(() => {
    if (!isSignedIn) return void deleteSpace('');
    return server.listen(({ convId, page, changed, deleted, typing: name }) => {
      if (page) void putMessages({ convId, messages: page, gapBefore: true });
      if (changed) void putMessages({ convId, messages: [changed] });
      if (deleted) void deleteMessage({ convId, key: deleted });
      if (name !== undefined) setTyping((others) => ({ ...others, [convId]: name }));
    });
  }, [server, isSignedIn, putMessages, deleteMessage, deleteSpace]);

  if (!isSignedIn)
    return <p>Signed out. Conversations on this device: {chat.conversations.length}</p>;
  return (
    <ChatContext.Provider value={chat}>
      <TypingContext.Provider value={typing}>
        <ChatView chat={chat} components={components} style={{ height: 520 }} />
      </TypingContext.Provider>
      <p>
        <button onClick={() => setIsSignedIn(false)}>Sign out</button>
      </p>
    </ChatContext.Provider>
  );
}
