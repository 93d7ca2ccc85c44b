const FIRST_ROOM = 4;
const MOST_ROOM = 1024;

/** A block starts with these, and its numbers follow. */
const [EARLIER, USED, ROOM, HEADER] = [0, 1, 2, 3];

/**
 * Many lists of numbers below 2³¹ that only grow, at four bytes a number. Most have one number, and a few have very many.
 * A longer list is a chain of blocks in an array that all share.
 */
export class NumberLists {
  /** For each list its latest block, or its only number inverted. 0 stands for no block. */
  #heads: Int32Array = new Int32Array(1024);
  #blocks: Int32Array;
  #end = 1;

  /** Room that is not used takes no memory, whereas each move to a larger array leaves a hole. */
  constructor(expectedNumbers: number) {
    this.#blocks = new Int32Array(1024 + expectedNumbers);
  }

  add(list: number, number: number): void {
    this.#heads = withRoom(this.#heads, list + 1);
    const head = this.#heads[list] as number;
    this.#heads[list] = head === 0 ? ~number : this.#append(head < 0 ? this.#append(0, ~head) : head, number);
  }

  /** In no particular order. */
  visit(list: number, visit: (number: number) => void): void {
    const blocks = this.#blocks;
    const head = this.#heads[list] ?? 0;
    if (head < 0) visit(~head);
    for (let block = head; block > 0; block = blocks[block + EARLIER] as number) {
      const end = block + HEADER + (blocks[block + USED] as number);
      for (let at = block + HEADER; at < end; at++) visit(blocks[at] as number);
    }
  }

  /** Gives the block that has taken the number. */
  #append(block: number, number: number): number {
    const used = block && (this.#blocks[block + USED] as number);
    if (!block || used === this.#blocks[block + ROOM]) return this.#append(this.#blockAfter(block, used), number);
    this.#blocks[block + HEADER + used] = number;
    this.#blocks[block + USED] = used + 1;
    return block;
  }

  #blockAfter(earlier: number, itsRoom: number): number {
    const block = this.#end;
    const room = Math.min(2 * itsRoom, MOST_ROOM) || FIRST_ROOM;
    this.#end += HEADER + room;
    this.#blocks = withRoom(this.#blocks, this.#end);
    this.#blocks[block + EARLIER] = earlier;
    this.#blocks[block + ROOM] = room;
    return block;
  }
}

function withRoom(numbers: Int32Array, length: number): Int32Array {
  if (length <= numbers.length) return numbers;
  const longer = new Int32Array(2 * length);
  longer.set(numbers);
  return longer;
}
