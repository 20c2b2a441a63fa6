// Chooses the label for a failure. An error's own message may hold paths and the names of options.
import { FsError, toFsError, type FsErrorCode } from '../../base/errors.js';
import { fill, type Labels } from './labels.js';
import { isMissingChunk } from './missingChunk.js';

/** A failure as the hooks give it. */
export interface Failure {
  error: string | null;
  errorCode: FsErrorCode | null;
}

const BY_CODE: Record<FsErrorCode, keyof Labels> = {
  NOT_FOUND: 'errorNotFound',
  ALREADY_EXISTS: 'errorNameTaken',
  NOT_A_FILE: 'errorNameTaken',
  NOT_A_DIRECTORY: 'errorNameTaken',
  NOT_EMPTY: 'errorInvalid',
  INVALID_PATH: 'errorBadName',
  INVALID_ARGUMENT: 'errorInvalid',
  NO_ACCESS: 'errorNoAccess',
  PERMISSION_DENIED: 'errorRefused',
  CONFLICT: 'errorChanged',
  QUOTA_EXCEEDED: 'errorFull',
  TOO_LARGE: 'errorTooLarge',
  LOCKED: 'errorLocked',
  CORRUPT: 'errorDamaged',
  ABORTED: 'stopped',
  UNSUPPORTED: 'errorUnsupported',
  UNKNOWN: 'errorUnknown',
};

/** A message stores its failure as text, with no code. These know cubbyfs's and browsers' own words. */
const BY_WORDS: [RegExp, keyof Labels][] = [
  [
    /^(Could not reach |Failed to fetch$|fetch failed|Load failed|NetworkError|Connection error)/,
    'serverUnreachable',
  ],
  [/^The connection was lost before/, 'connectionLost'],
  [/^The \w+ gave an empty answer/, 'answerEmpty'],
  [/^The (address (gave|did not give)|answer is in no|server sent an event)/, 'answerUnreadable'],
  [/^The request is too long for/, 'requestTooLong'],
  [/^The reply passed/, 'errorTooLarge'],
  [/^The tool was cut off/, 'toolCutOff'],
  // A path, a wrong argument, or a fault in a program.
  [
    /^\/.*: |^Failed (with|to execute) |^\w+Error: | must be .+, but is |is not (a function|defined|iterable|valid JSON)|^(Cannot (read|set|destructure) propert|can't access|JSON[. ]parse|Unexpected (token|end))|is not an object \(/i,
    'errorUnknown',
  ],
];

export function failureOf(thrown: unknown): Failure {
  const { message, code } = toFsError(thrown);
  return { error: message, errorCode: code };
}

export function failureText({ error, errorCode }: Failure, labels: Labels): string {
  if (isMissingChunk(error)) return labels.errorNotLoaded;
  if (errorCode === 'UNSUPPORTED' && error?.includes('newer version')) return labels.errorNewer;
  return labels[BY_CODE[errorCode ?? 'UNKNOWN']];
}

/** The label for a failure that has only words, such as `$error`. A server's or an app's own reason stays as given. */
export function reasonText(words: string | undefined, labels: Labels): string {
  if (!words) return '';
  const [, status, reason] = /^The server answered (\d+)(?:\.$|: (.*))/s.exec(words) ?? [];
  if (status)
    return reason
      ? fill(labels.serverReason, { status, reason })
      : fill(labels.serverAnswered, { status });
  const codes = Object.keys(BY_CODE) as FsErrorCode[];
  const errorCode = codes.find((code) => words.endsWith(new FsError(code).message)) ?? null;
  if (errorCode || isMissingChunk(words)) return failureText({ error: words, errorCode }, labels);
  const label = BY_WORDS.find(([pattern]) => pattern.test(words))?.[1];
  return label ? labels[label] : words;
}
