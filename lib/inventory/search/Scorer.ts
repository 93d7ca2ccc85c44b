import type { Work } from "../../async/Work.js";
import { GUESSED, OWN_ID } from "./score.js";
import { isLetterAt, type Term } from "./Term.js";
import type { Vocabulary } from "./Vocabulary.js";

/** What a word earns where it is found. A better fit outweighs a better field, but nothing outweighs the box's own id. */
const POINTS = {
  wholeWord: 8,
  startOfWord: 4,
  wholeId: 21,
  /** By place: the ids, the contents, the description and the items, all else that people have typed. */
  byPlace: [5, 4, 3, 2, 0, 5],
  /** However well it fits, a model's guess ranks below anything that a person has typed. */
  guess: 1,
  /** In a search that forgives typos, for each word that needed no forgiving. */
  spelledRight: 30,
};

/** For one term. */
export const MOST_POINTS = POINTS.wholeWord + POINTS.wholeId + POINTS.spelledRight;

/** A fit is the points that it earns, with these added: the term is in the word, and it is all of the word. */
const IS_IN = 64;
const IS_ALL = 128;

const TEXTS_PER_STEP = 4000;

/** By a fit, and then a place in three bits. */
const POINTS_FOR = Uint8Array.from({ length: 8 * 256 }, (_, at) => pointsFor(at >> 3, at & 7));

/** What the terms of one search earn in some texts of a vocabulary. */
export class Scorer {
  /** For each text, how many of the terms it has, and their points. */
  readonly found: Uint8Array;
  readonly points: Uint16Array;

  constructor(
    private readonly vocabulary: Vocabulary,
    private readonly texts: readonly number[],
  ) {
    this.found = new Uint8Array(texts.length);
    this.points = new Uint16Array(texts.length);
  }

  /** Scores one more term, in the texts that have `leastFound` so far. */
  *add(fits: Uint8Array, leastFound: number): Work {
    for (let first = 0; first < this.found.length; first += TEXTS_PER_STEP)
      yield this.#addFrom(first, fits, leastFound);
  }

  /** A whole word beats its start, which beats its middle; then the place decides. */
  #addFrom(first: number, fits: Uint8Array, leastFound: number): void {
    const { found, points, texts } = this;
    const { codes, starts } = this.vocabulary;
    const last = Math.min(first + TEXTS_PER_STEP, found.length, texts.length);
    for (let at = first; at < last; at++) {
      if ((found[at] as number) < leastFound) continue;
      const text = texts[at] as number;
      let best = 0;
      for (let word = starts[text] as number, end = starts[text + 1] as number; word < end; word++) {
        const code = codes[word] as number;
        const fit = fits[code >> 3] as number;
        if (fit > 0) best = Math.max(best, POINTS_FOR[(fit << 3) | (code & 7)] as number);
      }
      if (best > 0) (found[at] as number)++;
      (points[at] as number) += best;
    }
  }
}

/** A term's fit in each word of a vocabulary. Undefined if it is in none. */
export function* fitsOf(vocabulary: Vocabulary, term: Term, typo: boolean): Work<Uint8Array | undefined> {
  const fits = new Uint8Array(vocabulary.size);
  let isPresent = false;
  yield* vocabulary.visitWordsWith(term.clues(typo), (word, number) => {
    const fit = fitOf(term, word, typo);
    fits[number] = fit;
    isPresent ||= fit > 0;
  });
  return isPresent ? fits : undefined;
}

function pointsFor(fit: number, place: number): number {
  if (place === GUESSED) return POINTS.guess;
  return (fit % IS_IN) + (place === OWN_ID && fit >= IS_ALL ? POINTS.wholeId : (POINTS.byPlace[place] ?? 0));
}

/** 0 unless the term is in the word. A word ends only at a blank, so it may have parts: "usb-cable". */
function fitOf(term: Term, word: string, typo: boolean): number {
  let best = 0;
  for (let hit = term.find(word, typo); hit; hit = term.find(word, false, hit[0] + 1)) {
    const start = hit[0];
    const length = hit[1];
    const startsWord = !isLetterAt(word, start - 1);
    const isWholeWord = startsWord && !isLetterAt(word, start + length);
    const fit = isWholeWord ? POINTS.wholeWord : startsWord ? POINTS.startOfWord : 0;
    const spelling = typo && word.startsWith(term.word, start) ? POINTS.spelledRight : 0;
    best = Math.max(best, IS_IN + fit + spelling + (length === word.length ? IS_ALL : 0));
    if (isWholeWord) break;
  }
  return best;
}
