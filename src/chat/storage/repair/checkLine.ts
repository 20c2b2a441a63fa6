// Checks the files that a message's line names.
import { removal } from '../../../fs/directories.js';
import { hasCode, ifFound } from '../../../base/errors.js';
import type { Fs } from '../../../fs/types.js';
import { isDelta } from '../read/replyFile.js';
import type { Line } from '../format/line.js';
import { filesOf } from '../format/line.js';
import { readBody } from '../read/Reader.js';
import type { Findings } from './Findings.js';
import { joinSalvaged, salvageLines } from './salvage.js';

async function checkReply(fs: Fs, findings: Findings, path: string, id: number) {
  const entry = await ifFound(fs.stat(path));
  const bytes = entry && (await fs.readFile(path));
  const lines = bytes ? salvageLines(bytes) : [];
  const kept = lines.filter(({ value }) => isDelta(value));
  // A reply that was cut off in mid-write ends this way, and reads well.
  const torn = lines.filter(({ value, isUnterminated }) => value === undefined && isUnterminated);
  if (entry && kept.length + torn.length === lines.length) return;
  const what = entry ? 'has lines that are neither text nor a part' : 'is missing';
  findings.report('damaged', path, `The text of reply ${id} ${what}.`, bytes);
  const ifVersion = entry?.version ?? null;
  findings.operations.push({ op: 'write', path, data: joinSalvaged(kept), ifVersion });
}

/** Gives the line itself, what it must become, or `undefined` if its message is lost. */
export async function checkLine(fs: Fs, findings: Findings, line: Line): Promise<Line | undefined> {
  const { folder } = findings;
  const { id, $reply, $attachments } = line;
  if (line.$deleted) {
    for (const path of filesOf(folder, line)) {
      if (!(await fs.exists(path))) continue;
      findings.report('stale', path, `The erasure of message ${id} was cut short.`);
      findings.operations.push(removal(path));
    }
    return line;
  }
  try {
    await readBody(fs, folder, line);
  } catch (error) {
    if (!hasCode(error, 'CORRUPT')) throw error;
    findings.report('damaged', error.path ?? folder, `The body of message ${id} cannot be read.`);
    return undefined;
  }
  if ($reply) await checkReply(fs, findings, `${folder}/replies/${$reply}`, id);
  if (!$attachments) return line;
  const kept = [];
  for (const attachment of $attachments) {
    const path = `${folder}/files/${attachment.path}`;
    if (await fs.exists(path)) kept.push(attachment);
    else findings.report('damaged', path, `An attachment of message ${id} is missing.`);
  }
  if (kept.length === $attachments.length) return line;
  return { ...line, $attachments: kept.length ? kept : undefined };
}
