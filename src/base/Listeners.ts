/** The functions to call when something has changed. */
export class Listeners<T = void> extends Set<(value: T) => void> {
  /** Returns a function that unsubscribes. */
  readonly subscribe = (listener: (value: T) => void): (() => void) => {
    this.add(listener);
    return () => void this.delete(listener);
  };

  emit(value: T): void {
    for (const listener of [...this]) if (this.has(listener)) listener(value);
  }
}
