// Where a table's rows lie in its file: the bytes from each row to the next, and from the last to the end.
import type { Work } from "../async/Work.js";
import type { Pieces } from "../files/Pieces.js";

const ROWS_PER_PIECE = 200;

/** From the lines on which the rows start. The file must end in a line feed. */
export function* rowSizesIn(bytes: Buffer, lines: readonly number[]): Work<number[]> {
  const sizes = new Array<number>(lines.length);
  let [line, at] = [1, 0];
  const startOf = (wanted = Number.POSITIVE_INFINITY) => {
    for (; line < wanted && at < bytes.length; line++) at = bytes.indexOf(0x0a, at) + 1;
    return at;
  };
  for (let row = 0; row < lines.length; row++) {
    const start = startOf(lines[row]);
    sizes[row] = startOf(lines[row + 1]) - start;
    if (row % 1000 === 0) yield;
  }
  return sizes;
}

/** Puts a file into `content`, but has the rows at some places written anew or left out. Gives their new sizes. */
export function* splice<R>(
  content: Pieces,
  { size, rowSizes }: { size: number; rowSizes: readonly number[] },
  successors: ReadonlyMap<number, R | undefined>,
  write: (row: R) => number,
): Work<Map<number, number | undefined>> {
  const sizes = new Map<number, number | undefined>();
  let [previous, kept] = [0, 0];
  let start = successors.size > 0 ? size - sum(rowSizes, 0, rowSizes.length) : 0;
  for (const [at, row] of successors) {
    start += sum(rowSizes, previous, at);
    content.keep(kept, start);
    sizes.set(at, row === undefined ? undefined : write(row));
    [previous, kept] = [at, start + (rowSizes[at] ?? 0)];
    yield;
  }
  content.keep(kept, size);
  return sizes;
}

/** Puts all rows into `content` anew, and gives their sizes. */
export function* rewrite<R>(content: Pieces, rows: readonly R[], format: (row: R) => string): Work<number[]> {
  const sizes = new Array<number>(rows.length);
  for (let first = 0; first < rows.length; first += ROWS_PER_PIECE) {
    const end = Math.min(first + ROWS_PER_PIECE, rows.length);
    for (let at = first; at < end; at++) sizes[at] = Buffer.byteLength(format(rows[at] as R));
    yield content.writeLater(() => rows.slice(first, end).map(format).join(""), sum(sizes, first, end));
  }
  return sizes;
}

function sum(numbers: readonly number[], from: number, to: number): number {
  let total = 0;
  for (let at = from; at < to; at++) total += numbers[at] as number;
  return total;
}
