'use client';
import { useCallback, type ReactNode } from 'react';
import { invalidArgument } from '../../base/arguments.js';
import { FsError } from '../../base/errors.js';
import { failureOf, failureText, reasonText, type Failure } from './failures.js';
import { LabelsContext, useLabels, type AllLabels } from './labels.js';

export interface LabelsProviderProps {
  /** A language from `cubbyfs/locales`, or any of the texts. */
  labels?: Partial<AllLabels> | undefined;
  /** A language tag, for dates, sizes, numbers and plurals. By default it is the browser's. */
  locale?: string | undefined;
  children?: ReactNode;
}

function checkLocale(locale: string | undefined) {
  try {
    new Intl.PluralRules(locale);
  } catch {
    throw invalidArgument('locale', "a language tag, such as 'pt-BR'", locale);
  }
}

/** Sets the language of every component inside it. A component's own `labels` still win. */
export function LabelsProvider({ labels, locale, children }: LabelsProviderProps) {
  checkLocale(locale);
  const overrides = { ...labels, locale };
  return <LabelsContext.Provider value={useLabels(overrides)}>{children}</LabelsContext.Provider>;
}

/**
 * Gives a function that words a failure for a user, in the language in force. It takes what was
 * thrown, a hook's result with `error` and `errorCode`, or a message's `$error`.
 */
export function useErrorText(): (failure: unknown) => string {
  const labels = useLabels();
  return useCallback(
    (failure) => {
      if (failure instanceof FsError) return failureText(failureOf(failure), labels);
      if (failure instanceof Error) return reasonText(failure.message, labels);
      if (typeof failure === 'string') return reasonText(failure, labels);
      return (failure as Failure | null)?.error ? failureText(failure as Failure, labels) : '';
    },
    [labels],
  );
}
