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

/**
 * What a term earns in each text of a vocabulary; undefined if it is in none. A whole word beats its start, which beats
 * its middle; then the place decides.
 */
export function* pointsOf(vocabulary: Vocabulary, term: Term, typo: boolean): Work<Uint8Array | undefined> {
  const best = new Uint8Array(vocabulary.texts);
  let isPresent = false;
  let fit = 0;
  const score = (use: number) => {
    const points = pointsFor(fit, use & 7);
    if (points > (best[use >> 3] as number)) best[use >> 3] = points;
  };
  yield* vocabulary.visitWordsWith(term.clues(typo), (word, number) => {
    fit = fitOf(term, word, typo);
    if (fit > 0) vocabulary.uses.visit(number, score);
    isPresent ||= fit > 0;
  });
  return isPresent ? best : undefined;
}

function pointsFor(fit: number, place: number): number {
  if (place === GUESSED) return POINTS.guess;
  return (fit % IS_IN) + (place === OWN_ID && fit >= IS_ALL ? POINTS.wholeId : (POINTS.byPlace[place] as number));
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
