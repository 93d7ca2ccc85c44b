import { basename } from "node:path";
import { paced } from "../../async/pace.js";
import { Refusal } from "../../errors/Refusal.js";
import { guard, quoteCell, unguard } from "../../table/delimited.js";
import { ownColumns } from "../../table/schema.js";
import { capitalised } from "../../text/capitalised.js";
import { formatProblem } from "../../text/problems.js";
import { EXCEL } from "../../workbook/sheets.js";
import { checkSheets, writeWorkbook } from "../../workbook/writeWorkbook.js";
import { type Box, isFragile, stateOf } from "../box.js";
import { itemIdOf } from "../editItems.js";
import type { Inventory } from "../Inventory.js";
import type { Item } from "../item.js";
import { scannedURL } from "../links.js";
import { type AnyRow, cellOf, kindOf, type TableName } from "../tables.js";
import { weightOf } from "../weights.js";

const ROWS_PER_PIECE = 1000;

/** Our columns, then those that the owner has added, and a way to get a row's cells in that order. */
function columnsOf(inventory: Inventory, name: TableName): [headers: string[], cellsOf: (row: AnyRow) => string[]] {
  inventory.checkReadable();
  const table = inventory.tables[name];
  const [problem] = table.problems;
  if (problem) throw new Refusal("unavailable", formatProblem({ ...problem, file: basename(problem.file) }));
  const others = table.columns.flatMap(({ field, header }) => (field ? [] : header));
  const own = ownColumns<string>(kindOf(name).schema);
  const shown = (row: AnyRow, field: string) => {
    if (field === "state") return stateOf(row as Box);
    if (field === "itemId") return itemIdOf(inventory, row as Item);
    // A row may still have an id that its box had before it was renamed.
    if (field === "boxId" && name !== "boxes") return inventory.findBox(row.boxId)?.boxId ?? row.boxId;
    return cellOf(row, field);
  };
  const cellsOf = (row: AnyRow) => [
    ...own.map(({ field = "" }) => shown(row, field)),
    ...others.map((header) => unguard(row.others?.get(header) ?? "")),
  ];
  return [[...own.map(({ header }) => header), ...others], cellsOf];
}

function rowsOf(inventory: Inventory, name: TableName): AnyRow[] {
  return (name === "boxes" ? inventory.boxes : inventory.tables[name].rows).slice();
}

function* inPieces<Row>(head: string, rows: readonly Row[], format: (row: Row) => string): Generator<string> {
  yield head;
  for (let at = 0; at < rows.length; at += ROWS_PER_PIECE) {
    yield rows
      .slice(at, at + ROWS_PER_PIECE)
      .map(format)
      .join("");
  }
}

/** CSV for spreadsheets: the byte-order mark tells Excel that it is UTF-8, and no cell can start a formula. */
export function toCSV(inventory: Inventory, name: TableName = "boxes"): Generator<string> {
  const [headers, cellsOf] = columnsOf(inventory, name);
  const line = (cells: string[]) => `${cells.map((cell) => cell && quoteCell(guard(cell))).join(",")}\r\n`;
  const plainHeaders = headers.map((header) => (/^\w+$/.test(header) ? header : quoteCell(guard(header))));
  return inPieces(`\ufeff${plainHeaders.join(",")}\r\n`, rowsOf(inventory, name), (row) => line(cellsOf(row)));
}

/** Every table as a sheet. What Excel cannot hold is refused before the first byte. */
export async function toWorkbook(inventory: Inventory): Promise<AsyncGenerator<Buffer>> {
  const tables = (["boxes", "items", "photos"] as const).map(
    (name) => [name, rowsOf(inventory, name), ...columnsOf(inventory, name)] as const,
  );
  const sheets = [];
  let mayBeTooLarge = false;
  for (const [name, stored, headers, cellsOf] of tables) {
    const rows = [headers];
    for await (const row of paced(stored)) {
      const cells = cellsOf(row);
      mayBeTooLarge ||= rows.push(cells) > EXCEL.rows || cells.some((cell) => cell.length > EXCEL.cellCharacters);
    }
    sheets.push({ name: capitalised(name), rows });
  }
  // That check names the cell, but gives no other request a turn.
  if (mayBeTooLarge) checkSheets(sheets);
  return writeWorkbook(sheets);
}

/** The boxes with what a label needs, in the dialect of gLabels' "tab separated values with keys on line 1". */
export function toMailMerge(inventory: Inventory, baseURL: string): Generator<string> {
  const [headers, cellsOf] = columnsOf(inventory, "boxes");
  const further: Record<string, (box: Box) => string> = {
    URL: (box) => scannedURL(baseURL, box.boxId),
    WeightText: (box) => weightOf(box.weight).word,
    WeightColor: (box) => weightOf(box.weight).colour,
    WeightTextColor: (box) => weightOf(box.weight).textColour,
    FragileText: (box) => (isFragile(box) ? "FRAGILE" : ""),
    AltText: (box) => `Box ${box.boxId}${box.contentType && `: ${box.contentType}`}`,
  };
  const kept = (_: string, at: number) => !Object.hasOwn(further, headers[at] ?? "");
  // A backslash always escapes there, and a leading quote opens quoting.
  const escaped = (cell: string) =>
    cell.replace(/[\\\t\n]|^"/g, (odd) => `\\${odd === "\t" ? "t" : odd === "\n" ? "n" : odd}`);
  const line = (cells: string[]) => `${cells.map(escaped).join("\t")}\n`;
  return inPieces(line([...headers.filter(kept), ...Object.keys(further)]), [...inventory.boxes], (box) =>
    line([...cellsOf(box).filter(kept), ...Object.values(further).map((cellOf) => cellOf(box))]),
  );
}
