// A message as it is stored: one line of a chunk, and the files that the line names.
import { isRecord } from '../../../base/arguments.js';
import { isPart } from '../../../models/message/parts.js';
import type { Attachment } from '../../types.js';

export interface Line {
  id: number;
  /** Absent where the parent is the id before, and in a timeline. */
  parentId?: number | null | undefined;
  key?: string;
  ts?: number | undefined;
  /** The conversation's `seq` after the change that ended with this line. */
  $seq?: number;
  /** That change's time, where `$seq` does not give it. */
  $at?: number;
  $deleted?: true;
  /** A deleted message's key, hashed, by which it is known when it arrives again. */
  $keyDigest?: string | undefined;
  /** The tombstone was made by a repair, for a message that nobody deleted. */
  $lost?: true;
  /** The file in `bodies/` that holds a large message's other fields. */
  $body?: string | undefined;
  /** The file in `replies/` that holds the text of a reply that has not ended. */
  $reply?: string | undefined;
  /** Here each `path` is a name in `files/`. */
  $attachments?: Attachment[] | undefined;
  [field: string]: unknown;
}

/** A stored name must not lead out of its folder, whoever wrote the file. */
export const isName = (name: unknown): boolean =>
  typeof name === 'string' && /^\w[\w.-]*$/.test(name);

/** Whether parsed JSON is a sound line for the message `id`. */
export function isValid(line: Record<string, unknown>, id: number): boolean {
  const { parentId = null, $body, $reply, $attachments = [], content = '', parts = [] } = line;
  const { role = '', ts = 0 } = line;
  return (
    line.id === id &&
    typeof role === 'string' &&
    Number.isFinite(ts) &&
    typeof content === 'string' &&
    Array.isArray(parts) &&
    parts.every(isPart) &&
    (parentId === null ||
      (Number.isInteger(parentId) && Number(parentId) > 0 && Number(parentId) < id)) &&
    ($body === undefined || isName($body)) &&
    ($reply === undefined || isName($reply)) &&
    Array.isArray($attachments) &&
    $attachments.every((each) => isRecord(each) && isName(each.path))
  );
}

/** The paths of the files that belong to one line. */
export const filesOf = (
  folder: string,
  { $body, $reply, $attachments = [] }: Pick<Line, '$body' | '$reply' | '$attachments'>,
): string[] =>
  [
    $body ? `bodies/${$body}` : [],
    $reply ? `replies/${$reply}` : [],
    $attachments.map(({ path }) => `files/${path}`),
  ]
    .flat()
    .map((path) => `${folder}/${path}`);
