'use client';
import { memo, useRef, useState } from 'react';
import { useStore } from 'zustand';
import type { ConversationSummary } from '../../chat/index.js';
import { Icon, IconButton } from '../common/Icon.js';
import { fillCount } from '../common/format.js';
import { onEscape } from '../common/keys.js';
import { fill, useLabels } from '../common/labels.js';
import { Confirm, NameForm } from '../common/prompts.js';
import { nameOf } from './people.js';
import { Default, type ChatComponents, type useMarkdown } from './slots.js';
import { ITEM } from './useListFocus.js';
import { useField, type View } from './view.js';

interface ConversationItemProps {
  view: View;
  summary: ConversationSummary;
  isActive: boolean;
  /** The one item that Tab stops at. The arrow keys lead to the others. */
  isCurrent: boolean;
  hasDraft: boolean;
  parser: ReturnType<typeof useMarkdown>;
  Slot: ChatComponents['ConversationItem'];
  onOpen: (convId: string) => void;
}

/** The store cuts a preview at 120 characters, or a little before. */
const CUT_LENGTH = 110;

function previewOf(
  { lastPreview }: ConversationSummary,
  parser: ConversationItemProps['parser'],
  isArriving: boolean,
) {
  const { role, content = '' } = lastPreview ?? {};
  if (role !== 'assistant' || parser === null) return content;
  // Only the open conversation is known to have a reply that is still arriving.
  return parser?.plainText(content, isArriving || content.length > CUT_LENGTH);
}

/** The list is dated by what was said, and not by how a conversation was filed. */
const KEEPS_DATE = { bump: false };

const tagsIn = (text: string) => text.split(/[,，、]/).flatMap((tag) => tag.trim() || []);

export const ConversationItem = /* @__PURE__ */ memo(function ConversationItem({
  view,
  summary,
  isActive,
  isCurrent,
  hasDraft,
  parser,
  Slot = Default,
  onOpen,
}: ConversationItemProps) {
  const { convId, title, pinned, archived, unread, tags = [], lastPreview } = summary;
  const more = summary.hasMoreUnread ? '+' : '';
  const { chat } = view;
  const labels = useLabels();
  const isArriving = useStore(view.store, ({ isReplying }) => isActive && isReplying);
  const me = useField(view, 'me');
  const author =
    lastPreview?.$author &&
    `${lastPreview.$author.id === me?.id ? labels.you : nameOf(lastPreview.$author)}: `;
  const item = useRef<HTMLLIElement>(null);
  const [mode, setMode] = useState<'actions' | 'renaming' | 'tagging' | 'deleting'>();

  function close(heir: Element | null = item.current) {
    setMode(undefined);
    (heir ?? item.current?.closest('nav'))?.querySelector('button')?.focus({ preventScroll: true });
  }

  function change(work: Promise<unknown>) {
    close();
    void view.attempt(work);
  }

  /** For a change that takes this item off the list, so the focus goes to a neighbour. */
  function remove(work: Promise<unknown>) {
    const items = [...(item.current?.closest('nav')?.querySelectorAll(ITEM) ?? [])];
    const index = items.indexOf(item.current as Element);
    close(items[index + 1] ?? items[index - 1] ?? null);
    void view.attempt(work);
  }

  return (
    <li
      ref={item}
      className="cubby-conversation"
      data-conversation-id={convId}
      data-active={isActive || undefined}
    >
      <Slot conversation={summary} isActive={isActive} open={() => onOpen(convId)}>
        <button
          type="button"
          className="cubby-conversation-open"
          tabIndex={isCurrent ? 0 : -1}
          aria-current={isActive || undefined}
          onClick={() => onOpen(convId)}
        >
          <span className="cubby-conversation-title">
            {pinned && (
              <span role="img" aria-label={labels.pinned}>
                <Icon name="pin" />
              </span>
            )}
            <bdi>{title || labels.newChat}</bdi>
            {hasDraft && <small className="cubby-small cubby-draft">{labels.draft}</small>}
            {unread > 0 && (
              <span
                className="cubby-badge"
                role="img"
                aria-label={fillCount(labels.unread, unread, labels, more)}
              >
                {unread > 99 ? '99+' : `${unread}${more}`}
              </span>
            )}
          </span>
          <bdi className="cubby-conversation-preview">
            {author && <bdi>{author}</bdi>}
            {previewOf(summary, parser, isArriving)}
          </bdi>
        </button>
        <IconButton
          icon="more"
          label={fill(labels.actionsFor, { name: title })}
          aria-expanded={!!mode}
          tabIndex={isCurrent ? 0 : -1}
          onClick={() => setMode(mode ? undefined : 'actions')}
        />
      </Slot>
      {mode === 'actions' && (
        <div className="cubby-prompt" onKeyDown={onEscape(() => close())}>
          <button
            type="button"
            className="cubby-button"
            onClick={() => setMode('renaming')}
            autoFocus
          >
            {labels.rename}
          </button>
          <button
            type="button"
            className="cubby-button"
            onClick={() => change(chat.updateConversation(convId, { pinned: !pinned }, KEEPS_DATE))}
          >
            {pinned ? labels.unpin : labels.pin}
          </button>
          <button
            type="button"
            className="cubby-button"
            onClick={() =>
              remove(chat.updateConversation(convId, { archived: !archived }, KEEPS_DATE))
            }
          >
            {archived ? labels.unarchive : labels.archive}
          </button>
          <button type="button" className="cubby-button" onClick={() => setMode('tagging')}>
            {labels.tags}
          </button>
          <button type="button" className="cubby-button" onClick={() => setMode('deleting')}>
            {labels.delete}
          </button>
        </div>
      )}
      {mode === 'renaming' && (
        <NameForm
          label={labels.title}
          initial={title}
          onSubmit={(name) => change(chat.setConversationTitle(convId, name, KEEPS_DATE))}
          onCancel={() => close()}
        />
      )}
      {mode === 'tagging' && (
        <NameForm
          label={labels.editTags}
          initial={tags.join(', ')}
          mayBeEmpty
          onSubmit={(text) =>
            change(chat.updateConversation(convId, { tags: tagsIn(text) }, KEEPS_DATE))
          }
          onCancel={() => close()}
        />
      )}
      {mode === 'deleting' && (
        <Confirm
          question={labels.confirmDelete}
          action={labels.delete}
          onConfirm={() => remove(chat.deleteConversation(convId))}
          onCancel={() => close()}
        />
      )}
    </li>
  );
});
