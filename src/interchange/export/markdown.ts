import type { Snapshot } from '../../chat/storage/replica/index.js';
import type { StoredMessage } from '../../chat/types.js';

/** Titles and names are plain text, where a message's content usually is Markdown already. */
const inline = (text: string) => text.replace(/\s+/g, ' ').replace(/[\\`*_[\]<>#&]/g, '\\$&');

/** A reply that was stopped inside a code block would otherwise swallow all that follows. */
function closeFence(content: string): string {
  let open = '';
  for (const [, fence = '', rest = ''] of content.matchAll(/^ {0,3}(`{3,}|~{3,})(.*)$/gm)) {
    if (!open) open = rest.includes('`') ? '' : fence;
    else if (fence.startsWith(open) && !rest.trim()) open = '';
  }
  return open ? `${content}\n${open}` : content;
}

function toSection({
  role,
  ts,
  content,
  parts = [],
  $attachments = [],
  $author,
}: StoredMessage): string {
  const time = new Date(ts).toJSON() as string | null;
  const when = time ? ` (${time.replace(/T(\d\d:\d\d).*/, ' $1')} UTC)` : '';
  const tools = parts
    .filter(({ toolCallId }) => toolCallId !== undefined)
    .map(({ type, toolName }) => (typeof toolName === 'string' ? toolName : type.slice(5)));
  const blocks = [
    `## ${inline($author?.name ?? $author?.id ?? role.charAt(0).toUpperCase() + role.slice(1))}${when}`,
    ...tools.map((name) => `*Tool: ${inline(name)}*`),
    closeFence(content),
    ...$attachments.map(({ name }) => `*Attachment: ${inline(name)}*`),
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n\n`;
}

export async function* toMarkdown(conversations: AsyncIterable<Snapshot>) {
  for await (const conversation of conversations) {
    yield `# ${inline(conversation.details.title)}\n\n`;
    for await (const message of conversation.activeBranch()) yield toSection(message);
  }
}
