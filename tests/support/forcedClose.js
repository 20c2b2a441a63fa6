/**
 * Runs in the page. Does to the next transaction what Chromium may do as it clears a site's data:
 * its connection is closed, and neither it nor its requests ever get an event.
 */
export function loseNextTransaction() {
  const { transaction } = IDBDatabase.prototype;
  IDBDatabase.prototype.transaction = function (...given) {
    IDBDatabase.prototype.transaction = transaction;
    const lost = transaction.apply(this, given);
    for (const type of ['success', 'error', 'abort'])
      this.addEventListener(type, (event) => event.stopPropagation(), { capture: true });
    this.addEventListener('success', () => lost.abort(), { capture: true, once: true });
    const close = () => (this.close(), this.dispatchEvent(new Event('close')));
    this.addEventListener('abort', () => setTimeout(close), { capture: true, once: true });
    return lost;
  };
}
