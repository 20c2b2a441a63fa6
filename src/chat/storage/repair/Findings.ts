import type { Bytes } from '../../../fs/driver.js';
import { randomId } from '../../../base/ids.js';
import { nameOf } from '../../../fs/paths.js';
import type { Operation } from '../../../fs/types.js';
import type { ChatProblem } from '../../types.js';

/** What is wrong with one conversation, and the operations that put it right. */
export class Findings {
  readonly problems: Omit<ChatProblem, 'convId'>[] = [];
  /** In order, so that nothing is replaced before its copy is stored. */
  readonly operations: Operation[] = [];
  readonly folder: string;

  constructor(folder: string) {
    this.folder = folder;
  }

  /** With `aside`, these bytes of the file are kept in `damaged/`. */
  report(kind: ChatProblem['kind'], path: string, message: string, aside?: Bytes): void {
    if (!aside) return void this.problems.push({ kind, path, message });
    const setAsideAt = `${this.folder}/damaged/${nameOf(path)}-${randomId(4)}.txt`;
    this.operations.push({ op: 'write', path: setAsideAt, data: aside });
    this.problems.push({ kind, path, message, setAsideAt });
  }
}
