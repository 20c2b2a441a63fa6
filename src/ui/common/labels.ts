'use client';
import { createContext, useContext, useMemo, type CSSProperties } from 'react';
import { CONVERSATIONS } from './english/conversations.js';
import { FAILURES } from './english/failures.js';
import type { FILES } from './english/files.js';
import { MESSAGES } from './english/messages.js';
import { SHARED } from './english/shared.js';
import type { SYNC } from './english/sync.js';

const ENGLISH = { ...SHARED, ...MESSAGES, ...CONVERSATIONS, ...FAILURES };

/** The texts of every component but those of files and sync. */
export type Labels = typeof ENGLISH;

export type FileLabels = Labels & typeof FILES;
export type SyncLabels = Labels & typeof SYNC;

/**
 * Every text that the components show. `{name}` and the like are filled in. A text with `{count}`
 * may have plural forms, as in `one={count} item|{count} items`.
 */
export type AllLabels = FileLabels & SyncLabels;

export interface CommonProps {
  /** Added to the outermost element. */
  className?: string | undefined;
  /** For the outermost element. */
  style?: CSSProperties | undefined;
  /** Replaces any of the texts. */
  labels?: Partial<AllLabels> | undefined;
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

/** The locale travels with the labels in force, so whatever is given them can format. */
export const localeOf = (labels: Labels) => (labels as { locale?: string }).locale;

export const fill = (label: string, values: Record<string, string>): string =>
  label.replace(/\{(\w+)\}/g, (whole, key: string) => values[key] ?? whole);

export const classes = (...names: (string | undefined)[]): string =>
  names.filter(Boolean).join(' ');
