import { fill, localeOf, type Labels } from './labels.js';

const UNITS = ['byte', 'kilobyte', 'megabyte', 'gigabyte', 'terabyte'];
const formats = /* @__PURE__ */ new Map<string, Intl.DateTimeFormat>();

export const formatNumber = (value: number, labels: Labels): string =>
  value.toLocaleString(localeOf(labels));

/** Fills in `{count}`, in the label's form for that number. The last form is for all other numbers. */
export function fillCount(label: string, count: number, labels: Labels, suffix = ''): string {
  const start = `${new Intl.PluralRules(localeOf(labels)).select(count)}=`;
  const forms = /^(zero|one|two|few|many)=/.test(label) ? label.split('|') : [label];
  const form = forms.find((each) => each.startsWith(start))?.slice(start.length) ?? forms.at(-1);
  return fill(form ?? '', { count: formatNumber(count, labels) + suffix });
}

export function formatSize(bytes: number, labels: Labels): string {
  // Rounded first, so that 999,600 bytes are 1 MB and not 1,000 kB.
  const rounded = Number(bytes.toPrecision(3));
  const power = Math.min(Math.floor(Math.log10(Math.max(rounded, 1)) / 3), UNITS.length - 1);
  return (rounded / 1000 ** power).toLocaleString(localeOf(labels), {
    style: 'unit',
    unit: UNITS[power],
    unitDisplay: power ? 'short' : 'long',
  });
}

/** Formatters are slow to make, so each is made once. A time out of range gives no text. */
function formatDate(time: number, labels: Labels, options: Intl.DateTimeFormatOptions): string {
  const locale = localeOf(labels);
  const key = JSON.stringify([locale, options]);
  const format = formats.get(key) ?? new Intl.DateTimeFormat(locale, options);
  formats.set(key, format);
  return Number.isNaN(new Date(time).getTime()) ? '' : format.format(time);
}

export const formatTime = (time: number, labels: Labels): string =>
  formatDate(time, labels, { timeStyle: 'short' });

export const formatMoment = (time: number, labels: Labels): string =>
  formatDate(time, labels, { dateStyle: 'medium', timeStyle: 'short' });

export const formatToTheSecond = (time: number, labels: Labels): string =>
  formatDate(time, labels, { dateStyle: 'medium', timeStyle: 'medium' });

export const formatMonth = (time: number, labels: Labels): string =>
  formatDate(time, labels, { month: 'long', year: 'numeric' });

/** The start of the local day. */
export const dayOf = (time: number): number => new Date(time).setHours(0, 0, 0, 0);

export function formatDay(time: number, today: number, labels: Labels): string {
  if (dayOf(time) === today) return labels.today;
  return dayOf(time) === dayOf(today - 1)
    ? labels.yesterday
    : formatDate(time, labels, { dateStyle: 'long' });
}
