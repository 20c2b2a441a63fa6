/** The texts of the composer, the list of conversations and the search in them. */
export const CONVERSATIONS = {
  // Composer
  message: 'Message',
  placeholder: 'Write a message',
  send: 'Send',
  stop: 'Stop',
  attach: 'Attach files',
  remove: 'Remove {name}',
  // ConversationList
  conversations: 'Conversations',
  noConversations: 'No conversations yet.',
  noArchived: 'Nothing is archived.',
  newChat: 'New chat',
  title: 'Title',
  pin: 'Pin',
  unpin: 'Unpin',
  pinned: 'Pinned',
  archive: 'Archive',
  unarchive: 'Unarchive',
  archived: 'Archived',
  lastWeek: 'Previous 7 days',
  lastMonth: 'Previous 30 days',
  draft: 'Draft',
  loadMore: 'Load more',
  // ChatView
  search: 'Search',
  results: 'Search results',
  noResults: 'Nothing was found.',
};
