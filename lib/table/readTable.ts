import { atOnce, type Work } from "../async/Work.js";
import { WESTERN } from "../text/codePages.js";
import { decodePieces, unicodeOf } from "../text/decode.js";
import { type Problem, ProblemError } from "../text/problems.js";
import { type Line, parseDelimited, parsePieces, unguard, withLineFeeds } from "./delimited.js";
import type { Column, Row, Schema } from "./schema.js";
import { blankRow, fieldsOf, ownColumns, simplify } from "./schema.js";
import { sharing } from "./sharing.js";

export interface Table<Field extends string> {
  encoding: string;
  delimiter: string;
  hasHeader: boolean;
  /** Whether the file is as we write it, so that a row can be appended. */
  isOwnDialect: boolean;
  /** The lines above the header, such as a title. */
  preamble: string[][];
  columns: Column<Field>[];
  /** How many columns the header names. Cells beyond them get columns of their own. */
  width: number;
  /** The most cells in any row. */
  widest: number;
  rows: Row<Field>[];
  /** The line of each row. */
  lines: number[];
  /** What could not be read for certain. */
  problems: Problem[];
}

export const DELIMITERS = ["\t", ",", ";", "|"];
export const LINES_SEARCHED = 50;
/** Not counting empty cells at the end, with which spreadsheets pad a row. */
const MOST_COLUMNS = 1000;

/** The header is looked for in so many characters. */
const START_LENGTH = 65_536;
const ROWS_PER_STEP = 15;

/** The one table reader: TSV or CSV as people save it. Throws a ProblemError where there is no table to be seen. */
export function readTable<Field extends string>(bytes: Buffer, file: string, schema: Schema<Field>): Table<Field> {
  return atOnce(readingTable(bytes, file, schema));
}

/** `take` hears of each row, and gives the one to keep: an equal one that is in memory already, or the row itself. */
export function* readingTable<Field extends string>(
  bytes: Buffer,
  file: string,
  schema: Schema<Field>,
  take = (row: Row<Field>) => row,
): Work<Table<Field>> {
  const unicode = unicodeOf(bytes);
  const encoding = unicode ?? WESTERN;
  function* pieces() {
    for (const piece of decodePieces(bytes, file, unicode)) yield withLineFeeds(piece);
  }
  let start = "";
  for (const piece of pieces()) {
    start += piece;
    if (start.length >= START_LENGTH) break;
  }
  yield;
  const { delimiter, header, usualWidth } = findHeader(start.slice(0, START_LENGTH), file, schema);
  if (header) checkWidth(header, file);
  const columns = header
    ? readHeader(header.cells, schema)
    : ownColumns(schema).filter(({ field }) => !schema.optional?.includes(field as Field));
  const table: Table<Field> = {
    encoding,
    delimiter,
    hasHeader: header !== undefined,
    isOwnDialect:
      encoding === "UTF-8" && delimiter === "\t" && !!header && !bytes.includes(0x0d) && bytes.at(-1) === 0x0a,
    preamble: [],
    columns,
    width: columns.length,
    widest: 0,
    rows: [],
    lines: [],
    problems: [],
  };

  const readRow = rowReader(schema, columns);
  const keyAt = columns.findIndex(({ field }) => field === schema.key);
  const report = (problem: Omit<Problem, "file">) => table.problems.push({ file, ...problem });
  for (const record of parsePieces(pieces(), delimiter, report, header?.cells.length ?? usualWidth)) {
    if (!record || record.line % ROWS_PER_STEP === 0) yield;
    if (!record) continue;
    const { line, cells } = record;
    if (isEmpty(cells) || line === header?.line) continue;
    checkWidth({ line, cells }, file);
    if (header && line < header.line) {
      if (!/^sep=/i.test(cells[0] ?? "")) table.preamble.push(cells);
      for (const problem of rowAboveHeader({ line, cells }, header.line, table.width)) report(problem);
      continue;
    }
    // Files that were joined repeat their header.
    const repeats = (cell: string, at: number) => cell === (header?.cells[at] ?? "");
    if (
      header &&
      cells[keyAt] === header.cells[keyAt] &&
      header.cells.length > 1 &&
      cells.length > 1 &&
      cells.every(repeats)
    )
      continue;
    table.rows.push(take(readRow(cells)));
    table.lines.push(line);
    table.widest = Math.max(table.widest, cells.length);
  }
  return table;
}

/** Sorting a sheet together with its header puts rows above it, where they would pass for a title. */
export function rowAboveHeader({ line, cells }: Omit<Line, "at">, headerLine: number, width: number) {
  if (cells.filter((cell) => cell.trim()).length < Math.min(4, Math.max(3, width))) return [];
  const message = `this looks like a row, but stands above the header on line ${headerLine}; move or remove it`;
  return [{ line, message }];
}

/** Also the fence and the rule that come along with a table copied from a chat or a web page. */
export function isEmpty(cells: readonly string[]): boolean {
  if (/^\w/.test(cells[0] ?? "")) return false;
  if (cells.length === 1 && /^```[a-z]*$/.test(cells[0] ?? "")) return true;
  const isRule = (cell: string) => /^(:?-+:?)?$/.test(cell.trim());
  return cells.every(isRule) && (cells.filter((cell) => /--|:/.test(cell)).length > 1 || !cells.join("").trim());
}

export function checkWidth({ line, cells }: Omit<Line, "at">, file: string): void {
  if (cells.length <= MOST_COLUMNS || cells.slice(MOST_COLUMNS).every((cell) => cell.trim() === "")) return;
  throw new ProblemError([{ file, line, message: `more than ${MOST_COLUMNS} columns` }]);
}

/** Makes rows that take little memory. It adds a column for a cell that has none. */
function rowReader<Field extends string>(schema: Schema<Field>, columns: Column<Field>[]) {
  // What JSON.parse makes has room for just its fields, and so have copies of it.
  const blank = JSON.parse(JSON.stringify(blankRow(schema)));
  const sharers: ((cell: string) => string)[] = [];
  return (cells: readonly string[]): Row<Field> => {
    const row = { ...blank };
    let others: Map<string, string> | undefined;
    for (let at = 0; at < cells.length; at++) {
      const cell = cells[at] ?? "";
      if (cell === "" || (at >= columns.length && cell.trim() === "")) continue;
      while (columns.length <= at) columns.push({ header: freeHeader("", columns) });
      const { header, field } = columns[at] as Column<Field>;
      sharers[at] ??= sharing();
      const share = sharers[at] as (cell: string) => string;
      if (field) row[field] = share(unguard(cell.trim()).trim());
      else others = (others ?? new Map()).set(header, share(cell));
    }
    if (others) row.others = others;
    return row;
  };
}

function readHeader<Field extends string>(cells: readonly string[], schema: Schema<Field>): Column<Field>[] {
  const simple = cells.map(simplify);
  const fields = new Map<number, Field>();
  for (const field of fieldsOf(schema)) {
    const at = schema.headers[field].map((header) => simple.indexOf(simplify(header))).find((index) => index >= 0);
    if (at !== undefined) fields.set(at, field);
  }
  const columns: Column<Field>[] = [];
  for (const [at, cell] of cells.slice(0, cells.findLastIndex((each) => each.trim() !== "") + 1).entries()) {
    columns.push({ header: freeHeader(unguard(cell.trim()), columns), field: fields.get(at) });
  }
  return columns;
}

/** Cells are kept by header, so a header that is empty or taken gets the column's number. */
export function freeHeader(wanted: string, columns: readonly { header: string }[]): string {
  if (wanted && !columns.some(({ header }) => header === wanted)) return wanted;
  return freeHeader(`${wanted || "Column"} ${columns.length + 1}`, columns);
}

/** The header is the early line with the most known columns, under whichever delimiter gives it the most. */
function findHeader<Field extends string>(start: string, file: string, schema: Schema<Field>) {
  const [keyHeader] = schema.headers[schema.key];
  let best: { delimiter: string; header?: Line; known: number; hasKey: boolean } | undefined;
  const starts = new Map<string, Line[]>();

  for (const delimiter of DELIMITERS) {
    const lines: Line[] = [];
    starts.set(delimiter, lines);
    for (const line of parseDelimited(start, delimiter, () => {})) {
      if (isEmpty(line.cells)) continue;
      if (lines.push(line) > LINES_SEARCHED) break;
      const known = readHeader(line.cells.slice(0, MOST_COLUMNS), schema).filter(({ field }) => field);
      const key = known.find(({ field }) => field === schema.key);
      // A lone "Box" could be an id or a title; a lone "BoxId" could not.
      const isHeader = known.length >= (key ? 2 : 3) || simplify(key?.header ?? "") === simplify(keyHeader);
      const isBetter = !best || (key && !best.hasKey) || (!!key === best.hasKey && known.length > best.known);
      if (isHeader && isBetter) best = { delimiter, header: line, known: known.length, hasKey: !!key };
      // What follows a header is data, even where it looks like a better one.
      if (key && known.length >= 2) break;
    }
  }

  if (best?.hasKey) return { ...best, usualWidth: undefined };
  if (best)
    throw new ProblemError([{ file, line: best.header?.line, message: `the header has no column ${keyHeader}` }]);
  const splitsAll = (delimiter: string) => starts.get(delimiter)?.every(({ cells }) => cells.length > 1);
  const delimiter = (!start.includes("\t") && DELIMITERS.find(splitsAll)) || "\t";
  const [first, ...rest] = starts.get(delimiter) ?? [];
  if (first && isUnknownHeader(first.cells, rest)) {
    const message = `this looks like a header, but has no column ${keyHeader}; give the columns their usual names`;
    throw new ProblemError([{ file, line: first.line, message }]);
  }
  return { delimiter, header: undefined, usualWidth: first?.cells.length };
}

/** A row of short words above numbered rows. The original application wrote no header, but a weight in each row. */
function isUnknownHeader(cells: readonly string[], rest: readonly Line[]): boolean {
  const isName = (cell: string) =>
    /^[^\d]{1,30}$/.test(cell) && !/\.\w{3,4}$|^(light|medium|(very ?)?heavy)$/i.test(cell);
  const numbered = rest.filter((row) => /\d/.test(row.cells[0] ?? ""));
  return cells.length > 1 && cells.every(isName) && 2 * numbered.length > rest.length;
}
