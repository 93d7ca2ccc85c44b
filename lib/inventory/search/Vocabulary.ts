import type { Work } from "../../async/Work.js";
import { detached } from "../../text/detached.js";
import { NumberLists } from "./NumberLists.js";

const WORDS_PER_PAGE = 256;
const ROOM_PER_TEXT = 64;
/** Most words past this are ids, which never come again. So all are forgotten, and those that do get another number. */
const MOST_REMEMBERED = 65_536;

/** The different words of many texts, and where each stands. A search looks at a word once, however many boxes have it. */
export class Vocabulary {
  /** How many texts there are. */
  texts = 0;
  /** By a word's number: each text that has it, and then its place there in three bits. */
  readonly uses: NumberLists;
  #words = 0;
  readonly #numbers = new Map<string, number>();
  /** The words, each with a blank after it. One long text is smaller than many short ones, and faster to search. */
  readonly #pages: string[] = [];

  constructor(expectedTexts = 0) {
    this.uses = new NumberLists(expectedTexts * ROOM_PER_TEXT);
  }

  /** Takes a text's words with their places, and gives its number. */
  addText(places: ReadonlyMap<string, number>): number {
    for (const [word, place] of places) this.uses.add(this.#numberOf(word), 8 * this.texts + place);
    return this.texts++;
  }

  /** Visits each word that holds a clue, which is not empty and has no blank. */
  *visitWordsWith(clues: readonly string[], visit: Visitor): Work {
    for (let at = 0; at < this.#pages.length; at++) {
      for (const clue of clues) visitIn(this.#pages[at] as string, at * WORDS_PER_PAGE, clue, visit);
      if (at % 4 === 0) yield;
    }
  }

  #numberOf(word: string): number {
    const known = this.#numbers.get(word);
    if (known !== undefined) return known;
    if (this.#numbers.size === MOST_REMEMBERED) this.#numbers.clear();
    const own = detached(word);
    this.#numbers.set(own, this.#words);
    const at = Math.floor(this.#words / WORDS_PER_PAGE);
    const page = `${this.#pages[at] ?? ""}${own} `;
    this.#pages[at] = (this.#words + 1) % WORDS_PER_PAGE === 0 ? detached(page) : page;
    return this.#words++;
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
