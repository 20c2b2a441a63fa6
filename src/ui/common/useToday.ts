'use client';
import { useSyncExternalStore } from 'react';
import { dayOf } from './format.js';

/** A timer set for midnight would be late after the device has slept, so the clock is polled. */
const CHECK_MS = 1000;

function subscribe(listener: () => void) {
  const timer = setInterval(listener, CHECK_MS);
  return () => clearInterval(timer);
}

const today = () => dayOf(Date.now());

/** The start of the local day. The component renders again when midnight passes. */
export const useToday = (): number => useSyncExternalStore(subscribe, today, today);
