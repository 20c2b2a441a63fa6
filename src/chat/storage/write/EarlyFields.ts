// Keeps the fields that a server sends ahead of their message, such as a receipt or a reaction.
import { digestOf } from '../../../base/digest.js';
import { newerFormat } from '../../../base/errors.js';
import { record, tryJson, type Fields } from '../../../base/fields.js';
import { namesIn, removal, textAt } from '../../../fs/directories.js';
import { nameOf, parentOf } from '../../../fs/paths.js';
import { FORMAT } from '../format/files.js';
import { isOutdated, type CheckedMessage } from '../format/messageInput.js';
import { earlyPath } from '../format/names.js';
import type { EditBuilder } from './EditBuilder.js';

export class EarlyFields {
  private readonly edit: EditBuilder;
  private names: Set<string> | undefined;

  constructor(edit: EditBuilder) {
    this.edit = edit;
  }

  async keep(patch: Fields): Promise<void> {
    const { path, fields } = await this.find(patch.key);
    if (isOutdated(patch, fields)) return;
    const data = JSON.stringify({ format: FORMAT, fields: { ...fields, ...patch } });
    this.edit.commit.push({ op: 'write', path, data });
    this.edit.setDetails({ hasEarlyFields: true });
  }

  /** The message with the fields that came before it. One that `isCurrent` keeps its own values. */
  async addTo(message: CheckedMessage, isCurrent = false): Promise<CheckedMessage> {
    const { path, fields } = await this.find(message.key);
    if (!fields) return message;
    this.edit.follow.push(removal(path));
    const isNewer = isOutdated(fields, message) || (isCurrent && !isOutdated(message, fields));
    return isNewer ? { ...fields, ...message } : { ...message, ...fields };
  }

  private async find(key: unknown): Promise<{ path: string; fields?: Fields }> {
    const { fs } = this.edit.space;
    const path = earlyPath(this.edit.before.folder, digestOf(key));
    this.names ??= new Set(await namesIn(fs, parentOf(path)));
    if (!this.names.has(nameOf(path))) return { path };
    const { format, fields } = record(tryJson((await textAt(fs, path)) ?? ''));
    if (Number(format) > FORMAT) throw newerFormat(path);
    return { path, fields: record(fields) };
  }
}
