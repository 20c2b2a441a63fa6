'use client';
import { createContext, useContext, useMemo, type CSSProperties } from 'react';

const ENGLISH = {
  // Shared
  loading: 'Loading…',
  noStorage: 'No storage is open.',
  retry: 'Retry',
  dismiss: 'Dismiss',
  cancel: 'Cancel',
  save: 'Save',
  close: 'Close',
  rename: 'Rename',
  delete: 'Delete',
  confirmDelete: 'Delete for good?',
  actionsFor: 'Actions for {name}',
  // MessageList
  messages: 'Messages',
  noMessages: 'No messages yet.',
  welcome: 'How can I help?',
  you: 'You',
  assistant: 'Assistant',
  today: 'Today',
  yesterday: 'Yesterday',
  newMessages: 'New messages',
  jumpToLatest: 'Jump to latest',
  replying: 'Replying…',
  sending: 'Sending…',
  notSaved: 'Not saved.',
  failed: 'The reply failed.',
  stopped: 'Stopped.',
  interrupted: 'Interrupted.',
  cutShort: 'The reply reached its length limit.',
  filtered: 'The provider’s filter ended the reply.',
  continue: 'Continue',
  details: 'Model and usage',
  usage: '{input} tokens in, {output} out',
  copy: 'Copy',
  copied: 'Copied',
  notCopied: 'Could not copy',
  edit: 'Edit',
  editMessage: 'Edit message',
  regenerate: 'Regenerate',
  previousBranch: 'Previous branch',
  nextBranch: 'Next branch',
  otherBranch: 'Other branch',
  reasoning: 'Reasoning',
  tool: 'Tool: {name}',
  toolRunning: 'Running…',
  toolWaiting: 'Waiting',
  toolDone: 'Done',
  toolFailed: 'Failed',
  toolDenied: 'Denied',
  toolInput: 'Input',
  toolResult: 'Result',
  sources: 'Sources',
  file: 'File',
  picture: 'Picture',
  confirmTool: 'Allow the tool {name} to run?',
  approve: 'Approve',
  deny: 'Deny',
  repair: 'Repair',
  showAll: 'Show all',
  // Chat between people
  sent: 'Sent',
  delivered: 'Delivered',
  read: 'Read',
  notSent: 'Not sent.',
  olderFailed: 'Older messages could not be loaded.',
  unread: '{count} unread',
  tags: 'Tags',
  editTags: 'Tags, with commas between them',
  filterByTag: 'Filter by tag',
  // Markdown
  copyCode: 'Copy code',
  showPicture: 'Show picture',
  showNamedPicture: 'Show picture: {name}',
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
  // FileBrowser and FileTree
  files: 'Files',
  location: 'Location',
  emptyFolder: 'This folder is empty.',
  name: 'Name',
  folder: 'Folder',
  noFiles: 'No files yet.',
  searchFiles: 'Search files',
  selectSeveral: 'Select several',
  selectedCount: '{count} selected',
  itemCount: '{count} items',
  move: 'Move',
  moveHere: 'Move here',
  confirmMove: 'Choose a folder for {name}. Now: {folder}.',
  confirmDeleteNamed: 'Delete {name} for good?',
  moveIntoItself: '{name} cannot be moved into itself.',
  holdsHidden: '{name} holds files that this app needs, so it was left as it is.',
  nameTaken: '{name} already exists there. Choose another name.',
  fileGone: '{name} is no longer there.',
  fileChanged: '{name} was changed elsewhere meanwhile. Try again.',
  storageFull: 'There is no room for {name}. Free some space, then try again.',
  storageLocked: 'The storage is locked. Unlock it to use {name}.',
  accessRefused: 'Access to {name} was refused. Allow it, then try again.',
  needsNetwork: '{name} needs a part of this app that could not be loaded. Go online, then reload.',
  moreFailed: '{count} more failed.',
  newFile: 'New file',
  newFolder: 'New folder',
  badName: 'A name cannot hold “/”, or be “.” or “..”.',
  upload: 'Upload',
  uploading: 'Uploading {name}',
  reservedName: '{name} is a reserved name here. Choose another name, or another folder.',
  uploadLocked: '{name} was not uploaded, because the storage was locked or given a passphrase.',
  uploadCutShort: 'An upload stopped when the page was reloaded. Upload what is missing again.',
  confirmReplace: 'Replace {name}?',
  replace: 'Replace',
  download: 'Download',
  preview: 'Preview',
  noPreview: 'No preview for this kind of file.',
  previewCut: 'Only the start is shown.',
  versions: 'Earlier versions',
  restore: 'Restore',
  // StorageMeter
  storage: 'Storage',
  storageUsed: '{usage} of {quota} used',
  storageUnknown: 'This browser does not say how much is stored.',
  persist: 'Keep on this device',
  persisted: 'The browser will not evict this data.',
  persistRefused: 'The browser declined, and may evict this data when space runs low.',
  // SyncStatus
  syncNever: 'Not synced yet',
  syncIdle: 'Synced',
  syncing: 'Syncing…',
  syncOffline: 'Offline',
  syncPaused: 'Sync is paused',
  syncFailed: 'Sync failed',
  syncPending: 'Waiting: {count}',
  syncNow: 'Sync now',
  syncFetchBack: 'Restore them',
  syncDeleteEverywhere: 'Delete everywhere',
  syncConfirmDeletion: 'Yes, delete on every device',
  syncConflicts: 'Conflicts: {count}',
  conflictEdit: 'A message in “{name}” was edited on two devices',
  conflictDeleted: 'A message in “{name}” was edited after it was deleted',
  conflictDetails: 'Two devices changed the {field} of “{name}”',
  conflictBranch: 'Two devices went on with “{name}”',
  conflictFile: '“{name}” was changed on two devices',
  conflictKept: 'Kept',
  conflictLost: 'Other',
  conflictRestore: 'Restore',
  conflictDiscard: 'Discard',
  conflictUseCopy: 'Use the other copy',
  conflictDeleteCopy: 'Delete the other copy',
  conflictShowBranch: 'Show that branch',
  conflictDismiss: 'Dismiss',
};

/** Every text that the components show. `{name}` and the like are filled in. */
export type Labels = typeof ENGLISH;

export interface CommonProps {
  /** Added to the outermost element. */
  className?: string | undefined;
  /** For the outermost element. */
  style?: CSSProperties | undefined;
  /** Replaces any of the texts. */
  labels?: Partial<Labels> | undefined;
}

export const LabelsContext = /* @__PURE__ */ createContext(ENGLISH);

/** The labels in force. They keep their identity when `overrides` is an equal inline object. */
export function useLabels(overrides?: Partial<Labels>): Labels {
  const inherited = useContext(LabelsContext);
  const json = JSON.stringify(overrides);
  return useMemo(
    () => (json ? { ...inherited, ...(JSON.parse(json) as Labels) } : inherited),
    [inherited, json],
  );
}

export const fill = (label: string, values: Record<string, string>): string =>
  label.replace(/\{(\w+)\}/g, (whole, key: string) => values[key] ?? whole);

export const classes = (...names: (string | undefined)[]): string =>
  names.filter(Boolean).join(' ');
