import { atOnce, type Work } from "../../async/Work.js";
import { fitsOf, MOST_POINTS, Scorer } from "./Scorer.js";
import type { Searchable } from "./score.js";
import { PAGE_VOCABULARY } from "./score.js";
import { Term } from "./Term.js";
import type { Vocabulary } from "./Vocabulary.js";

/** One way to understand a search. */
export interface Reading {
  terms: Term[];
  /** Whether each word may have one mistake. */
  typo: boolean;
  /** Whether the boxes that have most of the words will do. */
  partial: boolean;
}

const MOST_TERMS = 31;
const THINGS_PER_STEP = 4000;

/** They say nothing about a box, and are found inside too many other words. */
const FILLERS = new Set(
  "a an and are box boxes did for i in is it my of our put the to was we what where which with".split(" "),
);
const BEFORE_ID = /(?:^|\s)(?:(?:box|no\.?|nr\.?|number)\s+|#\s*|box(?=\d))+(\S+?)[?.,]*(?=\s|$)/giu;

/** The ways to understand a search, the strictest first. The first that finds anything counts. */
export function readingsOf(text: string, isBoxId: (id: string) => boolean): Reading[] {
  const terms = Term.allOf(
    text.replace(BEFORE_ID, (whole, id: string) => (isBoxId(id) && !isBoxId(whole) ? ` ${id}` : whole)),
  );
  const parts = terms.flatMap((term) => term.parts);
  const telling = terms.filter(({ word }) => !FILLERS.has(word));
  const hasFillers = telling.length > 0 && telling.length < terms.length;
  const forgiving = hasFillers ? telling : terms;
  return [
    { terms, typo: false, partial: false },
    parts.length > terms.length && parts.length <= MOST_TERMS && { terms: parts, typo: false, partial: false },
    hasFillers && { terms: telling, typo: false, partial: false },
    forgiving.some((term) => term.forgivesTypo) && { terms: forgiving, typo: true, partial: false },
    telling.length > 1 && { terms: telling, typo: false, partial: true },
  ].filter((reading) => reading !== false);
}

/** Of a page's texts, those that a reading finds, the best first. */
export function rank<T extends Searchable>(all: readonly T[], reading: Reading): T[] {
  const texts = all.map(({ textNumber }) => textNumber);
  return atOnce(rankIn(PAGE_VOCABULARY, texts, all, reading));
}

/** Of things that have these texts, those that a reading finds: the best first, and of equal ones the last. */
export function* rankIn<T>(
  vocabulary: Vocabulary,
  texts: readonly number[],
  all: readonly T[],
  { terms, typo, partial }: Reading,
  passes?: (each: T) => boolean,
): Work<T[]> {
  const present: Uint8Array[] = [];
  for (const term of terms.slice(0, MOST_TERMS)) {
    const fits = yield* fitsOf(vocabulary, term, typo);
    if (fits) present.push(fits);
  }
  const leastFound = partial ? 1 : terms.length;
  if (present.length < leastFound) return [];
  const scorer = new Scorer(vocabulary, texts);
  for (const [done, fits] of present.entries()) yield* scorer.add(fits, partial ? 0 : done);
  let mostFound = leastFound;
  for (let first = 0; first < texts.length; first += THINGS_PER_STEP) {
    mostFound = keepBest(scorer, first, mostFound, all, passes);
    yield;
  }
  return byScore(all, scorer.points, MOST_POINTS * terms.length + 1);
}

/** Takes the points from those that do not pass or have fewer terms than another. Gives the most that any has so far. */
function keepBest<T>(
  { found, points }: Scorer,
  first: number,
  earlier: number,
  all: readonly T[],
  passes: ((each: T) => boolean) | undefined,
): number {
  let most = earlier;
  for (let at = first, end = Math.min(first + THINGS_PER_STEP, found.length, all.length); at < end; at++) {
    const own = found[at] as number;
    const counts = own >= most && (!passes || passes(all[at] as T));
    if (counts && own > most) points.fill(0, 0, at);
    if (counts) most = own;
    // A search without words finds everything.
    points[at] = counts ? (points[at] as number) + 1 : 0;
  }
  return most;
}

/** Scores are small numbers, so they are sorted by counting how many have each. 0 is left out. */
function byScore<T>(all: readonly T[], scores: Uint16Array, highest: number): T[] {
  const ends = new Int32Array(highest + 1);
  for (let at = 0; at < scores.length; at++) (ends[scores[at] as number] as number)++;
  let total = 0;
  for (let score = highest; score > 0; score--) {
    total += ends[score] as number;
    ends[score] = total;
  }
  const sorted = new Array<T>(total);
  for (let at = 0; at < scores.length; at++) {
    const score = scores[at] as number;
    if (score > 0) sorted[--(ends[score] as number)] = all[at] as T;
  }
  return sorted;
}
