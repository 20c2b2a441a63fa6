const OPEN = '<think>';
const CLOSE = '</think>';

/**
 * Many open models write their reasoning between tags at the start of the answer. This tells the
 * two apart, wherever the text is cut. Tags later in the answer are ordinary text.
 */
export class ThinkTags {
  private place: 'start' | 'opened' | 'reasoning' | 'closed' | 'text' = 'start';
  /** Text that may turn out to be a part of a tag. */
  private held = '';
  private readonly write: (type: 'text' | 'reasoning', text: string) => void;

  constructor(write: ThinkTags['write']) {
    this.write = write;
  }

  read(added: string): void {
    let text = this.held + added;
    this.held = '';
    if (this.place === 'start') {
      const start = text.trimStart();
      if (start.startsWith(OPEN)) [this.place, text] = ['opened', start.slice(OPEN.length)];
      else if (OPEN.startsWith(start)) return void (this.held = text);
      else this.place = 'text';
    }
    if (this.place === 'opened' && (text = text.trimStart())) this.place = 'reasoning';
    if (this.place === 'reasoning') {
      const end = text.indexOf(CLOSE);
      if (end < 0) {
        const last = text.lastIndexOf('<');
        if (last >= 0 && CLOSE.startsWith(text.slice(last))) this.held = text.slice(last);
        return this.write('reasoning', text.slice(0, text.length - this.held.length));
      }
      this.write('reasoning', text.slice(0, end));
      [this.place, text] = ['closed', text.slice(end + CLOSE.length)];
    }
    if (this.place === 'closed' && (text = text.trimStart())) this.place = 'text';
    if (this.place === 'text') this.write('text', text);
  }

  /** Writes what was held back, since no more of the tag is coming. */
  flush(): void {
    const { held } = this;
    if (!held) return;
    this.held = '';
    if (this.place === 'start') this.place = 'text';
    this.write(this.place === 'text' ? 'text' : 'reasoning', held);
  }
}
