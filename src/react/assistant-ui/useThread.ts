'use client';
// assistant-ui pages only backwards. The store drops its newest messages as older ones load, so
// its window is left at the end, and earlier pages are kept here in front of it.
import { useEffect, useMemo, useState } from 'react';
import type { Chat, StoredFields, StoredMessage, ViewState } from '../../chat/index.js';

const PAGE_SIZE = 50;

/** Messages that are siblings of a shown one, and so on other branches. */
async function alternativesOf(
  chat: Chat<StoredFields>,
  convId: string,
  ids: number[],
): Promise<StoredMessage[]> {
  const lists = await Promise.all(ids.map((id) => chat.listBranches({ convId, id })));
  return lists.flat().filter(({ id }) => !ids.includes(id));
}

async function readPage(chat: Chat<StoredFields>, convId: string, beforeId: number, limit: number) {
  const messages = await chat.loadHistory({ convId, beforeId, limit });
  const alternatives = await alternativesOf(
    chat,
    convId,
    messages.map(({ id }) => id),
  );
  return { convId, messages, alternatives };
}

/** The open conversation's loaded messages, and the first message of each branch that leaves them. */
export function useThread(chat: Chat<StoredFields>, state: ViewState) {
  const { activeId: convId, messages: latest, branches, report } = state;
  const [kept, setKept] = useState<Awaited<ReturnType<typeof readPage>>>();
  const [nearby, setNearby] = useState<{
    branches: ViewState['branches'];
    alternatives: StoredMessage[];
  }>();
  const joint = latest[0]?.parentId ?? null;
  const earlier = kept?.convId === convId && kept.messages.at(-1)?.id === joint ? kept : undefined;
  const count = earlier?.messages.length ?? 0;

  useEffect(() => {
    if (convId === null) return;
    let isCurrent = true;
    alternativesOf(chat, convId, [...branches.keys()]).then(
      (alternatives) => isCurrent && setNearby({ branches, alternatives }),
      // The message was deleted meanwhile, so `branches` is about to change again.
      () => {},
    );
    return () => void (isCurrent = false);
  }, [chat, convId, branches]);

  useEffect(() => {
    if (convId === null || joint === null || !count) return;
    let turn = 0;
    const stop = chat.subscribe((change) => {
      if (change.convId !== convId || (change.id ?? 0) > joint) return;
      const own = ++turn;
      // If they cannot be read again, they are dropped, and can be asked for anew.
      void readPage(chat, convId, joint, count)
        .catch(() => undefined)
        .then((page) => own === turn && setKept(page));
    });
    return () => ((turn = -1), stop());
  }, [chat, convId, joint, count]);

  const messages = useMemo(
    () => (earlier ? [...earlier.messages, ...latest] : latest),
    [earlier, latest],
  );
  // assistant-ui keeps branches in the order in which it first sees them. So until they are read,
  // an empty message holds the place of each.
  const near = useMemo(() => {
    if (nearby?.branches === branches) return nearby.alternatives;
    return latest.flatMap(({ id, role, parentId, ts }) =>
      (branches.get(id) ?? []).map((sibling) => ({ id: sibling, role, parentId, ts, content: '' })),
    );
  }, [nearby, branches, latest]);
  const alternatives = useMemo(() => [...(earlier?.alternatives ?? []), ...near], [earlier, near]);
  const beforeId = messages[0]?.parentId ?? null;

  async function loadEarlier() {
    if (convId === null || beforeId === null) return;
    try {
      const page = await readPage(chat, convId, beforeId, PAGE_SIZE);
      page.messages.push(...(earlier?.messages ?? []));
      page.alternatives.push(...(earlier?.alternatives ?? []));
      setKept(page);
    } catch (error) {
      report(error);
    }
  }

  return { messages, alternatives, hasEarlier: beforeId !== null, loadEarlier };
}
