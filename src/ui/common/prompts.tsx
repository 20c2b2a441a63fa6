'use client';
// Small questions that are asked in place, where a dialog would take the user away.
import { useState, type ReactNode } from 'react';
import { IconButton } from './Icon.js';
import { isComposing, onEscape } from './keys.js';
import { useLabels } from './labels.js';

interface ConfirmProps {
  question: string;
  action: string;
  onConfirm: () => void;
  onCancel: () => void;
  /** Further buttons. */
  children?: ReactNode;
}

export function Confirm({ question, action, onConfirm, onCancel, children }: ConfirmProps) {
  const labels = useLabels();
  return (
    <div className="cubby-prompt" role="group" aria-label={question} onKeyDown={onEscape(onCancel)}>
      <span dir="auto">{question}</span>
      <button type="button" className="cubby-button" onClick={onCancel} autoFocus>
        {labels.cancel}
      </button>
      {children}
      <button type="button" className="cubby-button cubby-danger" onClick={onConfirm}>
        {action}
      </button>
    </div>
  );
}

interface NameFormProps {
  label: string;
  initial?: string;
  /** An empty text is submitted too, where it is otherwise taken as a cancel. */
  mayBeEmpty?: boolean;
  onSubmit: (name: string) => void;
  onCancel: () => void;
}

export function NameForm({ label, initial = '', mayBeEmpty, onSubmit, onCancel }: NameFormProps) {
  const labels = useLabels();
  const [name, setName] = useState(initial);
  return (
    <form
      className="cubby-prompt"
      onKeyDown={onEscape(onCancel)}
      onSubmit={(event) => {
        event.preventDefault();
        if ((mayBeEmpty || name.trim()) && name !== initial) onSubmit(name.trim());
        else onCancel();
      }}
    >
      <input
        className="cubby-input"
        aria-label={label}
        placeholder={label}
        dir="auto"
        value={name}
        onChange={(event) => setName(event.target.value)}
        onKeyDown={(event) => event.key === 'Enter' && isComposing(event) && event.preventDefault()}
        onFocus={(event) => event.target.select()}
        autoFocus
      />
      <button type="button" className="cubby-button" onClick={onCancel}>
        {labels.cancel}
      </button>
      <button className="cubby-button cubby-primary">{labels.save}</button>
    </form>
  );
}

interface ErrorNoteProps {
  error: string;
  onRetry?: (() => unknown) | undefined;
  /** The text of the button that calls `onRetry`. */
  action?: string;
  onDismiss?: (() => void) | undefined;
}

export function ErrorNote({ error, onRetry, action, onDismiss }: ErrorNoteProps) {
  const labels = useLabels();
  return (
    <div className="cubby-error" role="alert">
      <span dir="auto">{error}</span>
      {onRetry && (
        <button type="button" className="cubby-button" onClick={() => onRetry()}>
          {action ?? labels.retry}
        </button>
      )}
      {onDismiss && <IconButton icon="close" label={labels.dismiss} onClick={onDismiss} />}
    </div>
  );
}
