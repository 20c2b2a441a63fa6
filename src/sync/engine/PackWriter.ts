import { digestOf } from '../../base/digest.js';
import type { Pack, Segment, Series } from './Remote.js';
import type { Round } from './source.js';

/** Before compression. One record may be longer. */
export const MAX_PACK_LENGTH = 4 << 20;

/** Enough of a doc's digest to tell which packs may hold it. */
export const docTag = (doc: string): string => digestOf(doc).slice(0, 5);
export const docTags = (docs: string[]): string => [...new Set(docs)].map(docTag).join(' ');

/** Gathers records, and uploads them whenever they fill a pack. */
export class PackWriter {
  /** The packs that were written, each with the tags of its docs. */
  readonly written: Record<string, string> = {};
  private segments: string[] = [];
  private docs: string[] = [];
  private length = 0;
  private readonly round: Round;
  private readonly place: { series: Series; rank: number; part: number };
  private readonly onWritten: (() => Promise<void>) | undefined;

  constructor(round: Round, series: Series, rank: number, onWritten?: () => Promise<void>) {
    this.round = round;
    this.place = { series, rank, part: 0 };
    this.onWritten = onWritten;
  }

  async add({ records, ...header }: Segment): Promise<void> {
    const start = JSON.stringify(header).slice(0, -1);
    for (let at = 0; at < records.length;) {
      const texts: string[] = [];
      while (at < records.length && this.length < MAX_PACK_LENGTH) {
        texts.push(JSON.stringify(records[at++]));
        this.length += (texts.at(-1) as string).length;
      }
      this.segments.push(`${start},"records":[${texts.join()}]}`);
      this.docs.push(header.doc);
      if (this.length >= MAX_PACK_LENGTH) await this.flush();
    }
  }

  async flush(more?: Omit<Pack, 'segments'>): Promise<void> {
    if (this.segments.length || more) {
      await this.round.blobs.bundles.flush();
      const name = await this.round.remote.write(this.place, this.segments, more ?? {});
      this.written[name] = docTags(this.docs);
      this.place.part++;
      Object.assign(this, { segments: [], docs: [], length: 0 });
    }
    await this.onWritten?.();
  }
}
