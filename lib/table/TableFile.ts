import { statSync } from "node:fs";
import { basename, dirname } from "node:path";
import { mapped, type Work } from "../async/Work.js";
import { Refusal } from "../errors/Refusal.js";
import { makeFolder } from "../files/atomic.js";
import { errorMessage, unlessMissing } from "../files/errors.js";
import type { Step } from "../files/Journal.js";
import { Pieces } from "../files/Pieces.js";
import { realPath } from "../files/paths.js";
import { readBytes } from "../files/readBytes.js";
import { stampFile } from "../files/stamp.js";
import { formatProblem, type Problem, ProblemError } from "../text/problems.js";
import { type Edit, revised, successorsByPlace } from "./edit.js";
import { formatHead, formatRow } from "./format.js";
import { readingTable, readTable, type Table } from "./readTable.js";
import { rewrite, rowSizesIn, splice } from "./rowSizes.js";
import { type Column, ownColumns, type Row, type Schema } from "./schema.js";

/** Whatever takes long is worked out beside what readers see. Calling this puts it in its place, at once. */
export type Switch = () => void;

/** A file's bytes at one moment, or why they could not be had. */
export type Fetched = { stamp: string; bytes: Buffer } | { error: unknown };

/** What a subclass derives from a file's rows as they are read. */
export interface Indexing<R> {
  /** Gives the row to keep, which may be an equal one. */
  take?(row: R): R;
  finish(rows: R[]): Work<Switch>;
}

/** An edit that is ready for the journal. */
export interface PreparedEdit {
  /** The step that makes it in the table's file, or in a copy of that. */
  write(copy?: string): Promise<Step>;
  /** For when the step has been taken. */
  done: Switch;
}

/** A tab-separated file that people edit too, and its rows in memory. */
export abstract class TableFile<Field extends string> {
  #table: Table<Field>;
  #stamp = "";
  #size = 0;
  #lines = new Uint32Array();
  /** Known for a file in our own dialect. */
  #rowSizes: number[] = [];

  constructor(
    readonly file: string,
    private readonly schema: Schema<Field>,
  ) {
    this.#table = readTable(Buffer.alloc(0), file, schema);
  }

  get rows(): readonly Row<Field>[] {
    return this.#table.rows;
  }

  get columns(): readonly Column<Field>[] {
    return this.#table.columns;
  }

  /** While there are any, the file is not written. */
  get problems(): readonly Problem[] {
    return this.#table.problems;
  }

  /** Where a row stood when the file was last read. */
  lineOf(index: number): number | undefined {
    return this.#lines[index];
  }

  get isStale(): boolean {
    return stampFile(this.file) !== this.#stamp;
  }

  /** Both as it was read and as it is now. */
  isSmallerThan(bytes: number): boolean {
    try {
      return Math.max(this.#size, statSync(this.file).size) < bytes;
    } catch {
      return true;
    }
  }

  *fetch(): Work<Fetched> {
    try {
      return { stamp: stampFile(this.file), bytes: yield* readBytes(this.file) };
    } catch (error) {
      return { error };
    }
  }

  /** If the file cannot be read, the last rows stay, and `problems` will say why. */
  *read(fetched: Fetched): Work<Switch> {
    if ("error" in fetched) return this.#failure(fetched.error, "");
    const { stamp, bytes } = fetched;
    try {
      const { take, finish } = this.index();
      const table = yield* readingTable(bytes, this.file, this.schema, take);
      const rowSizes = table.isOwnDialect ? yield* rowSizesIn(bytes, table.lines) : [];
      const showIndex = yield* finish(table.rows);
      const lines = new Uint32Array(table.lines.splice(0));
      return () => {
        [this.#table, this.#lines, this.#rowSizes] = [table, lines, rowSizes];
        [this.#size, this.#stamp] = [bytes.length, stamp];
        showIndex();
      };
    } catch (error) {
      return this.#failure(error, stamp);
    }
  }

  /** Throws unless all of the file was read. */
  checkWritable(): void {
    const [problem] = this.problems;
    if (!problem) return;
    const cause = formatProblem({ ...problem, file: basename(problem.file) });
    throw new Refusal("unavailable", `Nothing was saved, because a file could not be read in full: ${cause}`);
  }

  /**
   * New rows are appended, at the same cost in any file. Any other edit copies the file, and formats only its own rows.
   * All are formatted for a file in another dialect, or one that gets another column.
   */
  *prepare(edit: Edit<Row<Field>>): Work<PreparedEdit> {
    this.checkWritable();
    const table = this.#table;
    const columns = yield* this.#columnsAfter(edit);
    const isKept = table.isOwnDialect && columns.length === table.width;
    const successors = yield* successorsByPlace(table.rows, edit.replace);
    const nextRows = yield* revised(table.rows, successors, edit.add);

    const content = new Pieces(this.file);
    const write = (row: Row<Field>) => content.write(formatRow(row, columns));
    let nextSizes: () => number[];
    if (isKept) {
      const sizes = yield* splice(content, { size: this.#size, rowSizes: this.#rowSizes }, successors, write);
      nextSizes = yield* revised(this.#rowSizes, sizes, yield* mapped(edit.add, write));
    } else {
      content.write(formatHead(columns, table.preamble));
      const rows = yield* mapped(table.rows, (row, at) => (successors.has(at) ? successors.get(at) : row));
      const sizes = yield* rewrite(content, rows, (row) => formatRow(row, columns));
      nextSizes = yield* revised(sizes, new Map(), yield* mapped(edit.add, write));
    }
    const showIndex = yield* this.reindex(edit);

    const isAppend = isKept && successors.size === 0;
    return {
      write: async (file = realPath(this.file)) => {
        // Somebody may have removed a copy since the table was read.
        if (isAppend && sizeOf(file) === this.#size) return content.appending(file);
        await makeFolder(dirname(file));
        return content.replacing(file, this.file);
      },
      done: () => {
        if (!isAppend) this.#lines = new Uint32Array();
        this.#table = { ...table, columns, width: columns.length, rows: nextRows(), isOwnDialect: true };
        [this.#rowSizes, this.#size] = [nextSizes(), content.size];
        // Any other size is somebody else's save, which has yet to be read.
        this.#stamp = sizeOf(this.file) === content.size ? stampFile(this.file) : "";
        showIndex();
      },
    };
  }

  protected abstract index(): Indexing<Row<Field>>;

  /** Is called while `rows` are still those before the edit. */
  protected abstract reindex(edit: Edit<Row<Field>>): Work<Switch>;

  /** The file's own columns, then any that an edit has a value for. */
  *#columnsAfter({ add, replace }: Edit<Row<Field>>): Work<Column<Field>[]> {
    const { columns } = this.#table;
    const lacking = ownColumns(this.schema).filter(({ field }) => !columns.some((own) => own.field === field));
    const [filled, headers] = [new Set<Column<Field>>(), new Set<string>()];
    for (const rows of [add, replace.values()]) {
      for (const row of rows) {
        for (const column of lacking) if (row?.[column.field as Field]) filled.add(column);
        for (const header of row?.others?.keys() ?? []) headers.add(header);
        yield;
      }
    }
    for (const { field, header } of columns) if (!field) headers.delete(header);
    return [
      ...columns,
      ...lacking.filter((column) => filled.has(column)),
      ...[...headers].map((header) => ({ header })),
    ];
  }

  #failure(error: unknown, stamp: string): Switch {
    const isInText = error instanceof ProblemError;
    return () => {
      this.#table.problems = isInText ? [...error.problems] : [{ file: this.file, message: errorMessage(error) }];
      // A shortage of descriptors or memory passes without the file changing.
      this.#stamp = isInText ? stamp : "";
    };
  }
}

function sizeOf(file: string): number | undefined {
  return unlessMissing(() => statSync(file).size);
}
