import { type FileHandle, open } from "node:fs/promises";
import { dirname } from "node:path";
import { writeTemporary } from "./atomic.js";
import { ignoreMissing } from "./errors.js";
import { Overtaken, type Step } from "./Journal.js";

/** A stretch of a file, in bytes. */
export type Span = [start: number, end: number];

const BYTES_PER_READ = 512 * 1024;
const CHARACTERS_PER_PIECE = 64 * 1024;
/** So much of an append is written into the journal itself. */
const MOST_BYTES_JOURNALED = 64 * 1024;

/** V8 would let tens of megabytes of these pile up before it frees one. An edit needs two at a time. */
const spareBuffers: Buffer[] = [];
const MOST_SPARE = 2;

/** A file's next content: new text, and stretches of its present content, which are copied without being looked at. */
export class Pieces {
  /** In bytes. */
  size = 0;
  readonly #pieces: (Buffer | Span | (() => string))[] = [];
  #text = "";

  constructor(private readonly source: string) {}

  /** Gives the text's size. */
  write(text: string): number {
    const size = Buffer.byteLength(text);
    this.size += size;
    this.#text += text;
    if (this.#text.length > CHARACTERS_PER_PIECE) this.#flush();
    return size;
  }

  /** For a text of `size` bytes that is made anew whenever it is written, so that a whole file is never in memory. */
  writeLater(text: () => string, size: number): void {
    this.#flush();
    this.#pieces.push(text);
    this.size += size;
  }

  keep(start: number, end: number): void {
    if (end <= start) return;
    this.#flush();
    this.#pieces.push([start, end]);
    this.size += end - start;
  }

  /** The step that gives `file` this content. If it is not there, it gets the mode and the owner of `model`. */
  async replacing(file: string, model = file): Promise<Step> {
    this.#flush();
    return { do: "replace", file, from: await writeTemporary(dirname(file), this.#read(), { replaces: model }) };
  }

  /** The step that adds the text from `write` to a file that has all the rest. */
  async appending(file: string): Promise<Step> {
    this.#flush();
    const added = this.#pieces.filter((piece): piece is Buffer => piece instanceof Buffer);
    const at = added.reduce((size, { length }) => size - length, this.size);
    if (this.size - at <= MOST_BYTES_JOURNALED) return { do: "append", file, at, text: added.join("") };
    return { do: "append", file, at, from: await writeTemporary(dirname(file), added, { replaces: file }) };
  }

  #flush(): void {
    if (this.#text) this.#pieces.push(Buffer.from(this.#text));
    this.#text = "";
  }

  /** Pieces are gathered in one buffer, which is used again: each has to be written before the next is asked for. */
  async *#read(): AsyncGenerator<Buffer> {
    const isLarge = this.size >= BYTES_PER_READ;
    const buffer = (isLarge && spareBuffers.pop()) || Buffer.allocUnsafe(Math.min(BYTES_PER_READ, this.size));
    let handle: FileHandle | undefined;
    let filled = 0;
    const fill = async (piece: Buffer | Span, at: number, end: number) => {
      if (piece instanceof Buffer) return piece.copy(buffer, filled, at);
      handle ??= await open(this.source).catch(ignoreMissing);
      const read = await handle?.read(buffer, filled, Math.min(end - at, buffer.length - filled), at);
      if (!read?.bytesRead) throw new Overtaken(`${this.source} was changed by another program.`);
      return read.bytesRead;
    };
    try {
      for (const each of this.#pieces) {
        const piece = typeof each === "function" ? Buffer.from(each()) : each;
        for (let [at, end] = Array.isArray(piece) ? piece : [0, piece.length]; at < end; ) {
          const length = await fill(piece, at, end);
          at += length;
          filled = (filled + length) % buffer.length;
          if (filled === 0) yield buffer;
        }
      }
      yield buffer.subarray(0, filled);
      if (isLarge && spareBuffers.length < MOST_SPARE) spareBuffers.push(buffer);
    } finally {
      await handle?.close();
    }
  }
}
