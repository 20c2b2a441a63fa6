import { useEffect, useRef, useState, type ReactNode } from 'react';
import { t } from './language';

/** A button that opens a panel of controls. They stay mounted while it is closed. */
export function Menu({ children }: { children: ReactNode }) {
  const [isOpen, setIsOpen] = useState(false);
  const menu = useRef<HTMLDivElement>(null);

  useEffect(() => {
    const listening = new AbortController();
    const { signal } = listening;
    // The path still holds a control that has removed itself in answer to the event.
    const isInside = (event: Event) => event.composedPath().includes(menu.current as Element);
    addEventListener('pointerdown', (event) => isInside(event) || setIsOpen(false), { signal });
    // These listen on the window, since a page puts its own controls here through a portal.
    addEventListener(
      'click',
      (event) => {
        if (isInside(event) && (event.target as Element).closest('a, [data-closes-menu]')) close();
      },
      { signal },
    );
    addEventListener('submit', (event) => isInside(event) && close(), { signal });
    addEventListener('keydown', (event) => event.key === 'Escape' && isInside(event) && close(), {
      signal,
    });
    function close() {
      setIsOpen(false);
      // A form that the control has opened keeps the focus that it took.
      const { activeElement, body } = document;
      if (activeElement === body || menu.current?.contains(activeElement))
        menu.current?.querySelector('button')?.focus();
    }
    return () => listening.abort();
  }, []);

  return (
    <div ref={menu} className="demo-menu">
      <button aria-expanded={isOpen} onClick={() => setIsOpen(!isOpen)}>
        {t('Menu')}
      </button>
      <div className="demo-menu-panel" hidden={!isOpen}>
        {children}
      </div>
    </div>
  );
}
