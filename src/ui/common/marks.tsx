'use client';
import { createContext, type ReactNode } from 'react';

/** Matches what a search found, inside the message that it led to. */
export const FoundContext = /* @__PURE__ */ createContext<RegExp | undefined>(undefined);

export const patternFor = (phrases: string[]): RegExp =>
  new RegExp(`(${phrases.map((each) => each.replace(/[^\w\s]/g, '\\$&')).join('|')})`, 'i');

export const withMarks = (text: string, found: RegExp | undefined): ReactNode =>
  found
    ? text
        .split(found)
        .map((piece, index) => (index % 2 ? <mark key={index}>{piece}</mark> : piece))
    : text;
