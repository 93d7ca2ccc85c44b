import type { FileHandle } from "node:fs/promises";
import { pace } from "../../async/pace.js";

const WINDOW_BYTES = 64 * 1024;

/** The longest match that `find` is sure to see. */
const MATCH_BYTES = 64;

/** Enough for the depth map that a portrait photo keeps in its XMP. */
const MAX_BLOCK_BYTES = 16 * 1024 * 1024;

/** The bytes of a file from `start` up to, but without, `end`. */
export interface Span {
  start: number;
  end: number;
}

/**
 * A file that is read and overwritten in place through a small window, so that thousands of small changes cost few
 * system calls. It never grows.
 */
export class PhotoFile {
  changed = false;

  private window = Buffer.alloc(0);
  private windowStart = 0;
  private isWindowChanged = false;

  constructor(
    private readonly handle: FileHandle,
    readonly size: number,
    /** Then nothing is written, and `changed` tells whether anything would have been. */
    private readonly isTrial = false,
  ) {}

  /** The bytes at a position; fewer than asked for where the file ends. */
  async read(start: number, length: number): Promise<Buffer> {
    return Buffer.from(await this.view(start, length));
  }

  /** The same as Latin-1, which patterns can search. */
  async text(start: number, length: number): Promise<string> {
    return (await this.view(start, length)).toString("latin1");
  }

  /** Where a pattern next matches, or else the size of the file. */
  async find(pattern: RegExp, from: number): Promise<number> {
    // The first look is short, so that a match close by is found without moving the window.
    for (let at = from, step = MATCH_BYTES; at < this.size; at += step, step = Math.min(4 * step, WINDOW_BYTES)) {
      const index = (await this.text(at, step + MATCH_BYTES)).search(pattern);
      if (index >= 0 && index < step) return at + index;
    }
    return this.size;
  }

  /** Overwrites what differs and lies within the file, and tells whether there was any such thing. */
  async write(start: number, bytes: Buffer): Promise<boolean> {
    const old = await this.view(start, bytes.length);
    if (old.equals(bytes.subarray(0, old.length))) return false;
    if (!this.isTrial) {
      bytes.copy(old);
      this.isWindowChanged = true;
    }
    this.changed = true;
    return true;
  }

  /** Passes the last changes on to the file. */
  async flush(): Promise<void> {
    const { window, windowStart } = this;
    for (let done = 0; this.isWindowChanged && done < window.length; ) {
      done += (await this.handle.write(window, done, window.length - done, windowStart + done)).bytesWritten;
    }
    this.isWindowChanged = false;
  }

  async fill(span: Span, character: string): Promise<void> {
    for (const { start, end } of this.pieces(span)) await this.write(start, Buffer.alloc(end - start, character));
  }

  /**
   * Joins spans into one block, lets `change` alter it and writes it back; tells whether that made a difference.
   * What lies past the greatest size of a block cannot be examined, and is blanked.
   */
  async edit(spans: Span[], change: (block: Buffer) => Promise<unknown>): Promise<boolean> {
    const placed: (Span & { offset: number })[] = [];
    let length = 0;
    for (const piece of spans.flatMap((span) => this.pieces(span))) {
      if (length < MAX_BLOCK_BYTES) {
        placed.push({ ...piece, offset: length });
        length += piece.end - piece.start;
      } else await this.fill(piece, " ");
    }

    // The window then moves forward only.
    placed.sort((a, b) => a.start - b.start);
    const block = Buffer.alloc(length);
    for (const { start, end, offset } of placed) block.set(await this.view(start, end - start), offset);
    await change(block);
    let differs = false;
    for (const { start, end, offset } of placed) {
      if (await this.write(start, block.subarray(offset, offset + end - start))) differs = true;
    }
    return differs;
  }

  /** A part of the window, which moves there if it has to. */
  private async view(start: number, length: number): Promise<Buffer> {
    await pace();
    const end = Math.min(start + length, this.size);
    if (end <= start) return Buffer.alloc(0);
    if (start < this.windowStart || end > this.windowStart + this.window.length) {
      await this.flush();
      const { buffer, bytesRead } = await this.handle.read({
        buffer: Buffer.allocUnsafe(Math.max(end - start, WINDOW_BYTES)),
        position: start,
      });
      this.window = buffer.subarray(0, bytesRead);
      this.windowStart = start;
    }
    return this.window.subarray(start - this.windowStart, end - this.windowStart);
  }

  private pieces(span: Span): Span[] {
    const end = Math.min(span.end, this.size);
    const pieces = [];
    for (let start = span.start; start < end; start += WINDOW_BYTES) {
      pieces.push({ start, end: Math.min(start + WINDOW_BYTES, end) });
    }
    return pieces;
  }
}
