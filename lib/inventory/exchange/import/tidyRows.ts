import { pace } from "../../../async/pace.js";
import { figure } from "../../../text/numbers.js";
import { quote } from "../../../text/problems.js";
import type { Row } from "../../../workbook/sheets.js";
import type { Inventory } from "../../Inventory.js";
import type { Layout } from "./columns.js";
import { cellIn, columnFor } from "./columns.js";
import { isDitto, isFigure, namesTotal, plain, saysOnlyTotal } from "./words.js";

/** "a, b, c and 12 more". */
export function some(parts: readonly string[], total = parts.length): string {
  return parts.slice(0, 5).join(", ") + (total > 5 ? ` and ${figure(total - 5)} more` : "");
}

/** Files that were joined repeat their header, and so does a list with a table for each room. */
export const repeats = (header: Row | undefined, { cells = [] }: Partial<Row> = {}) =>
  !!header &&
  header.cells.length > 1 &&
  cells.length > 1 &&
  cells.every((cell, at) => cell === (header.cells[at] ?? ""));

/** Takes out the rows that are there for the eye, and writes out what ditto marks and merged cells stand for. */
export async function tidyRows(layout: Layout, inventory: Inventory): Promise<void> {
  const { header, program, notes } = layout;
  const id = columnFor(layout, "boxId");
  const isHeading = await headingTest(layout);
  const [rows, totals, headings] = [[] as Row[], [] as string[], [] as string[]];
  const headingOf = new Map<Row, string>();
  let [heading, dittos] = ["", 0];
  for (const row of layout.rows) {
    await pace();
    const { cells, line } = row;
    if (repeats(header, row)) continue;
    const [first = "", ...rest] = cells.filter(Boolean);
    const isPlain = program || !header || !id || inventory.findBox(cellIn(row, id));
    const isUnits =
      row === layout.rows[0] &&
      [first, ...rest].every((cell) => /^([([][^\d]*[)\]]|kg|lbs?|cm|pcs|\p{Sc}|#|-)$/u.test(cell));
    if (!isPlain && isUnits) notes.push(`Line ${line} was read as a part of the header.`);
    else if (!isPlain && isSum(layout, row)) totals.push(`line ${line}`);
    else if (!isPlain && rest.length === 0 && isHeading(row, first)) {
      heading = first.replace(/^[\s\p{P}=]+|(?<![\s:=*_–—-])[\s:=*_–—-]+$/gu, "");
      headings.push(quote(first));
    } else {
      const above = rows.at(-1);
      for (const [at, cell] of above && header && !program ? cells.entries() : []) {
        if (cell.length > 15 || !isDitto(cell)) continue;
        cells[at] = rows.findLast((earlier, back) => earlier.cells[at] || back < rows.length - 100)?.cells[at] ?? "";
        dittos++;
      }
      if (heading) headingOf.set(row, heading);
      rows.push(row);
    }
  }
  layout.rows = rows;
  if (totals.length > 0) notes.push(`Passed over as sums: ${some(totals)}.`);
  if (headings.length > 0) notes.push(`Read as headings, not as boxes: ${some(headings)}.`);
  if (dittos > 0) notes.push("Ditto marks were read as the cell above.");
  const room = columnFor(layout, "destination");
  if (headingOf.size > 0 && (!room || rows.every((row) => !cellIn(row, room)))) {
    if (room) room.meaning = "-";
    layout.addColumn("Headings", "destination", (row) => headingOf.get(row) ?? "");
  } else if (!program) fillRooms(layout);
}

/** A word for a sum with nothing but figures beside it, or bare figures without a box. */
function isSum(layout: Layout, row: Row): boolean {
  const [first = "", ...rest] = row.cells.filter(Boolean);
  const id = cellIn(row, columnFor(layout, "boxId"));
  const isBare = (cell: string) => isFigure(cell) && !/\p{L}/u.test(cell);
  const contents = (["item", "contentType", "description"] as const)
    .map((meaning) => cellIn(row, columnFor(layout, meaning)))
    .filter(Boolean);
  // Below the contents stands their number, which the novel "1984" is not.
  const isFew = (cell: string) => Number.parseInt(cell, 10) < layout.rows.length;
  const isCount = (cell: string) => row === layout.rows.at(-1) && isFew(cell);
  if (!id && [first, ...rest].every((cell) => isBare(cell) || (isCount(cell) && namesTotal(cell))))
    return contents.every(isCount);
  // "Kitchen, 2" below numbered boxes says how many that room has.
  if (id === first && /^\D{3,}$/.test(id) && contents.some(isFew) && rest.every(isBare))
    return (
      namesTotal(id) || layout.rows.slice(0, 50).some((each) => /\d/.test(cellIn(each, columnFor(layout, "boxId"))))
    );
  if (!namesTotal(first) || (id === first ? isCode(id) : id && !isFigure(id))) return false;
  return (
    (saysOnlyTotal(first) || !contents.includes(first)) && rest.every((cell) => isFigure(cell) || namesTotal(cell))
  );
}

/** One word with a digit in it, such as "K-12". */
function isCode(text: string): boolean {
  return /\d/.test(text) && !/\s/.test(text);
}

/** Whether a row's only cell is a heading: words, where boxes have numbers. */
async function headingTest(layout: Layout): Promise<(row: Row, text: string) => boolean> {
  const [id, inside] = [columnFor(layout, "boxId"), columnFor(layout, "inside")];
  const stemOf = (text: string) => plain(text).replace(/\d+/g, "");
  const [stems, outer] = [new Set<string>(), new Set<string>()];
  let balance = 0;
  for (const row of layout.rows) {
    await pace();
    const text = cellIn(row, id);
    if (inside) outer.add(plain(cellIn(row, inside)));
    if (!text || row.cells.filter(Boolean).length < 2 || namesTotal(text)) continue;
    if (repeats(layout.header, row) || (!/\d/.test(text) && isSum(layout, row))) continue;
    stems.add(stemOf(text));
    balance += /\d/.test(text) || text.length < 3 ? 1 : -1;
  }
  const [top] = layout.rows;
  const lone = top?.cells.filter(Boolean).length === 1 ? top.cells.findIndex(Boolean) : -1;
  return (row, text) => {
    if (!/\p{L}{3}/u.test(text)) return false;
    if (cellIn(row, id)) return balance > 0 && !stems.has(stemOf(text)) && !isCode(text) && !outer.has(plain(text));
    // Elsewhere, it could be one more item of the box above.
    const isMarked = text === text.toUpperCase() || text.endsWith(":");
    return !!cellIn(row, columnFor(layout, "destination")) || (!!row.cells[lone] && isMarked);
  };
}

/** A first column that names each room once, beside the first of its boxes, was merged or left blank below. */
function fillRooms(layout: Layout): void {
  const { rows, columns, notes } = layout;
  const [room] = columns;
  if (room?.meaning !== "destination" || room.header === "Destination" || !rows[0]?.cells[room.at]) return;
  const named = rows.map((row) => cellIn(row, room)).filter(Boolean);
  const id = columnFor(layout, "boxId");
  if (new Set(named).size < named.length || !rows.some((row) => cellIn(row, id) && !cellIn(row, room))) return;
  for (const [at, row] of rows.entries()) row.cells[room.at] ||= rows[at - 1]?.cells[room.at] ?? "";
  notes.push(`An empty ${quote(room.header)} was read as the one above.`);
}
