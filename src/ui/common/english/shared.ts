/** The texts of several components. */
export const SHARED = {
  loading: 'Loading…',
  noStorage: 'No storage is open.',
  needsNetwork: '{name} needs a part of this app that could not be loaded. Go online, then reload.',
  retry: 'Retry',
  dismiss: 'Dismiss',
  cancel: 'Cancel',
  save: 'Save',
  close: 'Close',
  rename: 'Rename',
  delete: 'Delete',
  confirmDelete: 'Delete for good?',
  actionsFor: 'Actions for {name}',
};
