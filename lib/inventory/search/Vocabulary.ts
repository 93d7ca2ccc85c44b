import type { Work } from "../../async/Work.js";
import { detached } from "../../text/detached.js";

const WORDS_PER_PAGE = 256;
const ROOM_PER_TEXT = 64;
/** Past this, most words are ids and the like, which never come again. One that does then gets a second number. */
const MOST_REMEMBERED = 65_536;

/** The different words of many texts, each with a number. A search looks at a word once, however many boxes have it. */
export class Vocabulary {
  /** How many words there are. */
  size = 0;
  /** All texts one after another, as numbers that their writer makes from those of the words. */
  codes: Int32Array;
  /** Where each text starts among the codes, and where the next one will. */
  readonly starts = [0];
  readonly #numbers = new Map<string, number>();
  /** The words, each with a blank after it. One long text is smaller than many short ones, and faster to search. */
  readonly #pages: string[] = [];

  /** Room that is not used takes no memory, whereas each move to a larger array leaves a hole. */
  constructor(expectedTexts = 0) {
    this.codes = new Int32Array(1024 + expectedTexts * ROOM_PER_TEXT);
  }

  numberOf(word: string): number {
    const known = this.#numbers.get(word);
    if (known !== undefined) return known;
    if (this.#numbers.size === MOST_REMEMBERED) this.#numbers.clear();
    const own = detached(word);
    this.#numbers.set(own, this.size);
    const at = Math.floor(this.size / WORDS_PER_PAGE);
    const page = `${this.#pages[at] ?? ""}${own} `;
    this.#pages[at] = (this.size + 1) % WORDS_PER_PAGE === 0 ? detached(page) : page;
    return this.size++;
  }

  /** Gives the text's number. */
  addText(codes: readonly number[]): number {
    const start = this.starts.at(-1) as number;
    const end = start + codes.length;
    if (end > this.codes.length) {
      const longer = new Int32Array(2 * end);
      longer.set(this.codes);
      this.codes = longer;
    }
    this.codes.set(codes, start);
    return this.starts.push(end) - 2;
  }

  /** Visits each word that holds a clue, which is not empty and has no blank. */
  *visitWordsWith(clues: readonly string[], visit: Visitor): Work {
    for (let at = 0; at < this.#pages.length; at++) {
      for (const clue of clues) visitIn(this.#pages[at] as string, at * WORDS_PER_PAGE, clue, visit);
      if (at % 4 === 0) yield;
    }
  }
}

type Visitor = (word: string, number: number) => void;

function visitIn(page: string, first: number, clue: string, visit: Visitor): void {
  let number = first - 1;
  let end = -1;
  for (let hit = page.indexOf(clue); hit >= 0; hit = page.indexOf(clue, end + 1)) {
    let start = 0;
    for (; end < hit; number++) {
      start = end + 1;
      end = page.indexOf(" ", start);
    }
    visit(page.slice(start, end), number);
  }
}
