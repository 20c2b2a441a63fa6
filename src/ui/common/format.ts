import type { Labels } from './labels.js';

const UNITS = ['byte', 'kilobyte', 'megabyte', 'gigabyte', 'terabyte'];
const formats = /* @__PURE__ */ new Map<string, Intl.DateTimeFormat>();

export function formatSize(bytes: number): string {
  // Rounded first, so that 999,600 bytes are 1 MB and not 1,000 kB.
  const rounded = Number(bytes.toPrecision(3));
  const power = Math.min(Math.floor(Math.log10(Math.max(rounded, 1)) / 3), UNITS.length - 1);
  return (rounded / 1000 ** power).toLocaleString(undefined, {
    style: 'unit',
    unit: UNITS[power],
    unitDisplay: power ? 'short' : 'long',
  });
}

/** Formatters are slow to make, so each is made once. A time out of range gives no text. */
function formatDate(time: number, options: Intl.DateTimeFormatOptions): string {
  const key = JSON.stringify(options);
  const format = formats.get(key) ?? new Intl.DateTimeFormat(undefined, options);
  formats.set(key, format);
  return Number.isNaN(new Date(time).getTime()) ? '' : format.format(time);
}

export const formatTime = (time: number): string => formatDate(time, { timeStyle: 'short' });

export const formatMoment = (time: number): string =>
  formatDate(time, { dateStyle: 'medium', timeStyle: 'short' });

export const formatToTheSecond = (time: number): string =>
  formatDate(time, { dateStyle: 'medium', timeStyle: 'medium' });

export const formatMonth = (time: number): string =>
  formatDate(time, { month: 'long', year: 'numeric' });

/** The start of the local day. */
export const dayOf = (time: number): number => new Date(time).setHours(0, 0, 0, 0);

export function formatDay(time: number, today: number, labels: Labels): string {
  if (dayOf(time) === today) return labels.today;
  return dayOf(time) === dayOf(today - 1)
    ? labels.yesterday
    : formatDate(time, { dateStyle: 'long' });
}
