import { unsavedEdits } from '../../fs/local/unsaved.js';

/**
 * Returns a function to tell whether there are unsaved edits. While there are, they are saved when
 * the page is hidden or a vault locks, and the browser asks before the page is left.
 */
export function createGuard(save: () => Promise<unknown>): (isDirty: boolean) => void {
  const saveIfHidden = () => void (document.visibilityState === 'hidden' && save());
  function warnBeforeLeaving(event: Event) {
    void save();
    event.preventDefault();
  }

  return (isDirty) => {
    unsavedEdits[isDirty ? 'add' : 'delete'](save);
    if (typeof document === 'undefined') return;
    const method = isDirty ? 'addEventListener' : 'removeEventListener';
    document[method]('visibilitychange', saveIfHidden);
    window[method]('beforeunload', warnBeforeLeaving);
  };
}
