import { checkInteger, checkOptional, invalidArgument } from '../../../base/arguments.js';
import type { Listed } from '../format/summary.js';
import type { ListOptions } from '../../types.js';
import { classOf, newestFirst, type ListIndex } from './ListIndex.js';

export interface ListQuery {
  classes: number[];
  after: Pick<Listed, 'seq' | 'convId'> | undefined;
  tag: string | undefined;
  skip: number;
  limit: number;
}

export function toListQuery(options: ListOptions): ListQuery {
  const { page = 1, pageSize = 20, after, pinned, archived = false, tag } = options;
  checkInteger('page', page, 1);
  checkInteger('pageSize', pageSize, 1);
  checkOptional('tag', tag, 'string');
  checkOptional('pinned', pinned, 'boolean');
  checkOptional('archived', archived, 'boolean');
  const [, seq, convId = ''] = /^(\d+):(.*)$/s.exec(String(after)) ?? [];
  if (after !== undefined && !seq) throw invalidArgument('after', "a conversation's cursor", after);
  return {
    classes: (pinned === undefined ? [false, true] : [pinned]).map((each) =>
      classOf({ pinned: each, archived }),
    ),
    after: seq ? { seq: Number(seq), convId } : undefined,
    tag,
    skip: (page - 1) * pageSize,
    limit: pageSize,
  };
}

/** Reads only the pages that hold results: the log's counts say which those are. */
export async function runQuery(list: ListIndex, query: ListQuery): Promise<Listed[]> {
  const { classes, after, limit, tag } = query;
  let { skip } = query;
  const found: Listed[] = [];

  function take(records: Listed[]) {
    for (const record of records) {
      if (!classes.includes(classOf(record)) || (after && newestFirst(after, record) >= 0))
        continue;
      if (tag !== undefined && !record.tags?.includes(tag)) continue;
      if (skip) skip--;
      else if (found.length < limit) found.push(record);
    }
  }

  take([...list.top.values()].sort(newestFirst));
  for (const page of list.pages) {
    if (found.length === limit) break;
    const [, newest, oldest, ...counts] = page;
    const count = classes.reduce((sum, kind) => sum + (counts[kind] ?? 0), 0);
    if (!count || (after && oldest > after.seq)) continue;
    if (tag === undefined && count <= skip && (!after || newest < after.seq)) skip -= count;
    else take(await list.readPage(page));
  }
  return found;
}
