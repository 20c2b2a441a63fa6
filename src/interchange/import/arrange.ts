// Turns messages that name their parents into a list in which each follows its parent.
import type { Header } from '../../chat/storage/replica/index.js';
import { checkIncoming, type Incoming, type IncomingFile, type Json } from './incoming.js';

export interface Node {
  id: string;
  parent: string | undefined;
  /** Absent if the node is not shown. Its children then move up. */
  message?: (Json & { ts?: number | undefined }) | undefined;
  files?: IncomingFile[];
}

interface Source {
  convId: string;
  details: Header['details'];
  createdAt?: number | undefined;
  updatedAt?: number | undefined;
  /** Siblings keep their order here. */
  nodes: Node[];
  /** If it names no node, the last branch is the active one. */
  activeId?: string | undefined;
}

const TITLE_LENGTH = 60;

function titleFrom({ messages }: Incoming): string | undefined {
  const text = messages.find(({ checked }) => checked?.role === 'user' && checked.content.trim());
  const start = text?.checked?.content.trim().slice(0, TITLE_LENGTH * 4);
  return start && [...start.replace(/\s+/g, ' ')].slice(0, TITLE_LENGTH).join('');
}

/** A repeated id gets a suffix, so that neither message is taken for the other. */
export function uniqueIds(): (id: string) => string {
  const counts = new Map<string, number>();
  return (id) => {
    const count = (counts.get(id) ?? 0) + 1;
    counts.set(id, count);
    return count > 1 ? `${id}#${count}` : id;
  };
}

export function arrange({ nodes, activeId, ...header }: Source): Incoming {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const parentOf = ({ parent }: Node) => (parent === undefined ? undefined : byId.get(parent));
  const children = new Map(nodes.map((node) => [node, [] as Node[]]));
  for (const node of nodes) children.get(parentOf(node) as Node)?.push(node);

  const result: Incoming = { ...header, leaf: 0, messages: [] };
  const refs = new Map<Node | undefined, number>();
  const fallbackTime = header.createdAt ?? header.updatedAt ?? Date.now();
  let newest = header.updatedAt;

  function visit(root: Node) {
    // A stack, since a conversation may be deeper than calls can go.
    const stack = [root];
    for (let node = stack.pop(); node; node = stack.pop()) {
      if (refs.has(node)) continue;
      const parent = refs.get(parentOf(node)) ?? 0;
      const { message, files = [], id: key } = node;
      const ref = message ? result.messages.length + 1 : parent;
      refs.set(node, ref);
      if (message) {
        const ts = message.ts ?? result.messages[parent - 1]?.checked?.ts ?? fallbackTime;
        if (message.ts !== undefined) newest = Math.max(newest ?? ts, ts);
        const checked = checkIncoming(`Message ${ref}`, { ...message, ts, key });
        result.messages.push({ ref, parent, checked, files });
      }
      for (const child of children.get(node)?.toReversed() ?? []) stack.push(child);
    }
  }
  for (const node of nodes) if (!parentOf(node)) visit(node);
  // What is left hangs from a cycle, which is cut at its first node.
  for (const node of nodes) if (!refs.has(node)) visit(node);

  const active = activeId === undefined ? undefined : byId.get(activeId);
  result.leaf = refs.get(active) || result.messages.length;
  result.updatedAt = newest ?? header.createdAt;
  result.details = { ...header.details, title: header.details.title ?? titleFrom(result) };
  return result;
}
