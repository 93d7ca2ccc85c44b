import { isUtf8 } from "node:buffer";
import { createReadStream, existsSync, statSync } from "node:fs";
import { open, readFile } from "node:fs/promises";
import { inTurns } from "../../async/inTurns.js";
import type { Soon } from "../../async/soon.js";
import { mapped, type Work } from "../../async/Work.js";
import { writeAtomically } from "../../files/atomic.js";
import { errorMessage, unlessMissing } from "../../files/errors.js";
import type { Step } from "../../files/Journal.js";
import { Pieces, type Span } from "../../files/Pieces.js";
import { realPath } from "../../files/paths.js";
import { stampFile } from "../../files/stamp.js";
import type { Log } from "../../log/Log.js";
import type { Line } from "../../table/delimited.js";
import { formatTabbed, parseDelimited } from "../../table/delimited.js";
import { formatRow } from "../../table/format.js";
import { readingTable } from "../../table/readTable.js";
import type { Schema } from "../../table/schema.js";
import { ownColumns } from "../../table/schema.js";
import type { Entry, EntryHead, RowChange } from "./entries.js";
import { COLUMNS, continues, entryNumber, formatChange, readLine } from "./entries.js";
import { HistoryIndex } from "./HistoryIndex.js";

const HEADER = formatTabbed(COLUMNS);
const SCHEMA: Schema<string> = { key: "Entry", headers: Object.fromEntries(COLUMNS.map((name) => [name, [name]])) };
const BYTES_PER_READ = 32 * 1024;
const MOST_BYTES_WAITED_FOR = 128 * 1024;

/** Hears of each line that is ours. */
type Listener = (head: EntryHead, change: RowChange | undefined, span: Span) => void;

/** Steps for the journal, and what to call once they have been taken. */
export interface PreparedEntry {
  steps: Step[];
  done(): Soon<void>;
}

/** history.tsv. It is appended to, and only its index is held in memory. */
export class HistoryFile {
  index = new HistoryIndex();
  #stamp = "";
  #size = 0;
  /** Stands in for a file that a spreadsheet has saved in its own way, until the next entry replaces that. */
  #rewritten: Buffer | undefined;
  #loading: Promise<void> | undefined;

  /** The file is made with the mode and the owner of `model`. */
  constructor(
    readonly file: string,
    private readonly model: string,
    private readonly log: Log,
  ) {}

  /** Whether a file is being read that takes too long to wait for. */
  get isBusy(): boolean {
    return !!this.#loading && this.#size > MOST_BYTES_WAITED_FOR;
  }

  /** Brings the index up to date with the file. */
  refresh(): Soon<void> {
    if (!this.#loading && stampFile(this.file) === this.#stamp) return;
    this.#loading ??= this.#load().finally(() => {
      this.#loading = undefined;
    });
    // Another process may have added an entry while the file was being read. The next one would overwrite it.
    return this.#loading.then(() => this.refresh());
  }

  /** The entry in some stretches of the file, or so much of it as `mostRows` allows. */
  async read(spans: readonly Span[], mostRows = Number.POSITIVE_INFINITY): Promise<Entry | undefined> {
    let entry: Entry | undefined;
    const take: Listener = (head, change) => {
      entry ??= { ...head, changes: [] };
      const last = entry.changes.at(-1);
      if (!change || head.id !== entry.id) return;
      if (continues(last, change)) last.cells.push(...change.cells);
      else entry.changes.push(change);
    };
    for (const span of spans) await this.#scan(span, take, () => (entry?.changes.length ?? 0) > mostRows);
    return entry && { ...entry, changes: entry.changes.slice(0, mostRows) };
  }

  /** The caller holds the inventory's lock, and has refreshed. */
  async prepare(head: EntryHead, changes: readonly RowChange[]): Promise<PreparedEntry> {
    const file = realPath(this.file);
    const all = changes.length > 0 ? changes : [undefined];
    const content = new Pieces(file);
    const isAppend = this.#size > 0 && !this.#rewritten;
    if (isAppend) content.keep(0, this.#size);
    else content.write(this.#rewritten?.toString() ?? HEADER);
    const start = content.size;
    const sizes = await inTurns(mapped(all, (change) => content.write(formatChange(head, change))));
    const done = () => {
      [this.#size, this.#rewritten] = [content.size, undefined];
      // Any other size is somebody else's save, which has yet to be read.
      this.#stamp = unlessMissing(() => statSync(file).size) === content.size ? stampFile(this.file) : "";
      return inTurns(this.index.noteEntry(head, all, start, sizes));
    };
    if (isAppend) return { steps: [await content.appending(file)], done };
    const replacing = await content.replacing(file, existsSync(file) ? file : this.model);
    // What we could not read is set aside, never overwritten.
    const isUnread = !this.#rewritten && unlessMissing(() => statSync(file).size);
    const aside: Step[] = isUnread ? [{ do: "move", from: file, file: `${file}.damaged-${head.id}` }] : [];
    return { steps: [...aside, replacing], done };
  }

  /**
   * Takes changes out for good. They are first overwritten with blanks where they stand, which needs no room on the
   * disk; closing the gaps does, and is left undone without.
   */
  async erase(isErased: (change: RowChange) => boolean): Promise<void> {
    await this.refresh();
    const spans: Span[] = [];
    const staying = new Set<string>();
    /** By position. What has settled or undone an entry that stays must go on saying so. */
    const stubs = new Map<number, string>();
    await this.#scan([0, this.#size], (head, change, [start, end]) => {
      const isStaying = !change || !isErased(change);
      const stub = !isStaying && staying.has(head.answers) && !staying.has(head.id) ? formatChange(head) : "";
      if (isStaying || stub) staying.add(head.id);
      if (stub) stubs.set(start, stub);
      if (!isStaying) spans.push([Math.min(start + Buffer.byteLength(stub), end - 1), end]);
    });
    if (spans.length === 0) return;
    if (this.#rewritten) await writeAtomically(this.file, this.#rewritten);
    const handle = await open(this.file, "r+");
    try {
      for (const [start, stub] of stubs) await handle.write(stub, start);
      for (const [start, end] of spans) await handle.write(`${" ".repeat(end - start - 1)}\n`, start);
      await handle.datasync();
    } finally {
      await handle.close();
    }
    const gaps = [0, ...spans.flat(), this.#size];
    const { file } = this;
    async function* kept() {
      for (let at = 0; at < gaps.length; at += 2) {
        const [start = 0, end = 0] = gaps.slice(at, at + 2);
        if (end > start) yield* createReadStream(file, { start, end: end - 1 });
      }
    }
    await writeAtomically(file, kept()).catch((error) =>
      this.log.warn(`${file} keeps blank lines: ${errorMessage(error)}`),
    );
    await this.refresh();
  }

  async #load(): Promise<void> {
    const stamp = stampFile(this.file);
    [this.#size, this.#rewritten] = [unlessMissing(() => statSync(this.file).size) ?? 0, undefined];
    let index = await this.#makeIndex();
    if (!index) {
      this.#rewritten = await inTurns(this.#inOwnDialect(await readFile(this.file)));
      this.#size = this.#rewritten?.length ?? 0;
      index = await this.#makeIndex();
    }
    this.index = index ?? new HistoryIndex();
    this.#stamp = stamp;
  }

  /** Undefined unless the file is as we write it. */
  async #makeIndex(): Promise<HistoryIndex | undefined> {
    const index = new HistoryIndex();
    if (this.#size === 0) return index;
    const [start, end] = [await this.#bytes(0, HEADER.length), await this.#bytes(this.#size - 1, this.#size)];
    let isOurs = start.toString() === HEADER && end.toString() === "\n";
    const take: Listener = (head, change, span) => {
      isOurs &&= entryNumber(head.id) >= index.lastNumber;
      index.note(head, change, span);
    };
    const isUnicode = await this.#scan([0, this.#size], take, () => !isOurs);
    return isOurs && isUnicode ? index : undefined;
  }

  *#inOwnDialect(bytes: Buffer): Work<Buffer | undefined> {
    try {
      const { rows, hasHeader } = yield* readingTable(bytes, this.file, SCHEMA);
      if (!hasHeader) throw new Error("it has no header");
      const columns = ownColumns(SCHEMA);
      const lines = yield* mapped(rows, (row) => ({
        number: entryNumber(row.Entry ?? "") || 0,
        text: formatRow(row, columns),
      }));
      const inOrder = lines.sort((a, b) => a.number - b.number).map(({ text }) => text);
      return Buffer.from(HEADER + inOrder.join(""));
    } catch (error) {
      this.log.error(`${this.file} cannot be read, and is set aside with the next change: ${errorMessage(error)}`);
      return undefined;
    }
  }

  /** Reads a piece at a time, so that other requests get their turns. False if it has met something that is not UTF-8. */
  async #scan([start, end]: Span, take: Listener, isEnough = () => false): Promise<boolean> {
    let isUnicode = true;
    for (let [at, size] = [start, BYTES_PER_READ]; at < end && !isEnough(); ) {
      const bytes = await this.#bytes(at, Math.min(at + size, end));
      const isLast = at + bytes.length >= end || bytes.length < size;
      // One character a byte, so that an index into the text is one into the file.
      const text = bytes.toString("latin1", 0, isLast ? bytes.length : bytes.lastIndexOf("\n") + 1);
      let isCut = false;
      let whole = text.length;
      const lines: Line[] = [];
      for (const line of parseDelimited(text, "\t", () => {
        isCut = !isLast;
      })) {
        if (isCut) {
          whole = line.at;
          break;
        }
        lines.push(line);
      }
      for (const [number, line] of lines.entries()) {
        const [head, change] = readLine(line.cells.map(fromBytes)) ?? [];
        if (head) take(head, change, [at + line.at, at + (lines[number + 1]?.at ?? whole)]);
      }
      isUnicode &&= isUtf8(bytes.subarray(0, whole));
      if (isLast) break;
      [at, size] = [at + whole, whole > 0 ? BYTES_PER_READ : 2 * size];
    }
    return isUnicode;
  }

  async #bytes(start: number, end: number): Promise<Buffer> {
    if (this.#rewritten) return this.#rewritten.subarray(start, end);
    const handle = await open(this.file);
    const { buffer, bytesRead } = await handle
      .read(Buffer.allocUnsafe(end - start), 0, end - start, start)
      .finally(() => handle.close());
    return buffer.subarray(0, bytesRead);
  }
}

function fromBytes(cell: string): string {
  return /[\x80-\xff]/.test(cell) ? Buffer.from(cell, "latin1").toString() : cell;
}
