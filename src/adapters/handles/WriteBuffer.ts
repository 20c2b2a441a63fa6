import { streamOf } from '../../fs/bytes.js';
import type { Bytes, ByteStream } from '../../fs/driver.js';

const PAGE_BYTES = 64 << 10;

/** A writable stream's content until it is closed. Gaps take no memory, and read as zeros. */
export class WriteBuffer {
  size = 0;
  readonly #pages = new Map<number, Bytes>();

  write(bytes: Uint8Array, position: number): void {
    for (let done = 0; done < bytes.length;) {
      const index = Math.floor((position + done) / PAGE_BYTES);
      const offset = (position + done) % PAGE_BYTES;
      const part = bytes.subarray(done, done + PAGE_BYTES - offset);
      const page = this.#pages.get(index) ?? new Uint8Array(PAGE_BYTES);
      page.set(part, offset);
      this.#pages.set(index, page);
      done += part.length;
    }
    this.size = Math.max(this.size, position + bytes.length);
  }

  truncate(size: number): void {
    for (const [index, page] of this.#pages) {
      const kept = size - index * PAGE_BYTES;
      if (kept <= 0) this.#pages.delete(index);
      else page.fill(0, kept);
    }
    this.size = size;
  }

  #page(index: number): Bytes {
    const page = this.#pages.get(index) ?? new Uint8Array(PAGE_BYTES);
    return page.subarray(0, this.size - index * PAGE_BYTES);
  }

  *#allPages() {
    for (let index = 0; index * PAGE_BYTES < this.size; index++) yield this.#page(index);
  }

  content(): Bytes | ByteStream {
    return this.size <= PAGE_BYTES ? this.#page(0) : streamOf(this.#allPages());
  }
}
