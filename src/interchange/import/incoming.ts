// What every format is turned into.
import {
  checkOutsideMessage,
  type CheckedMessage,
  type Header,
} from '../../chat/storage/replica/index.js';
import { isRecord } from '../../base/arguments.js';
import { FsError } from '../../base/errors.js';

export type Json = Record<string, unknown>;

export interface IncomingFile {
  name: string;
  type: string;
  size?: number | undefined;
  /** Called only if the message is missing. */
  read(): Promise<Blob>;
}

export interface IncomingMessage {
  /** Its place among the conversation's messages, from 1. */
  ref: number;
  /** An earlier message's `ref`, or 0. */
  parent: number;
  /** Absent for a tombstone. */
  checked?: CheckedMessage;
  keyDigest?: string | undefined;
  /** What a message with no key was known by before it was edited or deleted. */
  fingerprints?: string[];
  files: IncomingFile[];
}

export interface IncomingHeader extends Header {
  convId: string;
  createdAt?: number | undefined;
  updatedAt?: number | undefined;
  seq?: number | undefined;
  /** The `ref` at which the active branch ends. */
  leaf: number;
}

export interface Incoming extends IncomingHeader {
  messages: IncomingMessage[];
}

export const broken = (message: string): FsError => new FsError('CORRUPT', { message });

export const stringOf = (value: unknown): string | undefined =>
  typeof value === 'string' && value ? value : undefined;

export const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
export const recordOf = (value: unknown): Json => (isRecord(value) ? value : {});

/** Milliseconds, from seconds, milliseconds or a date in ISO form. */
export function timeFrom(value: unknown): number | undefined {
  // No chat is older than 1973 in milliseconds, or newer than the year 5000 in seconds.
  if (typeof value === 'number') return Math.round(value < 1e11 ? value * 1000 : value);
  if (typeof value !== 'string' || !value) return undefined;
  if (Number.isFinite(Number(value))) return timeFrom(Number(value));
  if (!/^\d{4}-\d\d-\d\d/.test(value)) return undefined;
  // Without a zone, Date would take the reader's own.
  const isBare = /[T ][\d:.]+$/.test(value);
  const time = Date.parse(isBare ? `${value.replace(' ', 'T')}Z` : value);
  return Number.isNaN(time) ? undefined : time;
}

const isEmpty = (value: unknown) =>
  value === null ||
  value === undefined ||
  (typeof value === 'object' && !Object.keys(value).length);

/** The fields that hold anything, or `undefined` if none does. */
export function leftOver(fields: Json): Json | undefined {
  const entries = Object.entries(fields).filter(([, value]) => !isEmpty(value));
  return entries.length ? Object.fromEntries(entries) : undefined;
}

/** Checks a message as `addMessage` would. Outside data never names a stored file. */
export function checkIncoming(name: string, input: Json): CheckedMessage {
  if ('$attachments' in input) throw broken(`${name} has the reserved field $attachments.`);
  return checkOutsideMessage(name, input);
}

/** A usual role in its usual spelling, and any other as it is. */
export function roleFrom(role: string): string {
  const plain = role.normalize('NFKC').trim().toLowerCase();
  if (plain === 'human') return 'user';
  return ['user', 'assistant', 'system', 'developer', 'tool'].includes(plain) ? plain : role;
}
