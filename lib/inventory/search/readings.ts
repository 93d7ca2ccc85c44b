import { atOnce, type Work } from "../../async/Work.js";
import { MOST_POINTS, pointsOf } from "./points.js";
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

/** Of a search whose words are taken apart at their joints. Each costs a pass over all words. */
const MOST_PARTS = 31;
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
    parts.length > terms.length && parts.length <= MOST_PARTS && { terms: parts, typo: false, partial: false },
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
  const byTerm: Uint8Array[] = [];
  for (const term of terms) {
    const points = yield* pointsOf(vocabulary, term, typo);
    if (points) byTerm.push(points);
  }
  const ranking = { byTerm, texts, scores: new Uint16Array(all.length), mostFound: partial ? 1 : terms.length };
  if (byTerm.length < ranking.mostFound) return [];
  const counts = passes && ((at: number) => passes(all[at] as T));
  for (let first = 0; first < all.length; first += THINGS_PER_STEP) yield addUp(ranking, first, counts);
  return byScore(all, ranking.scores, MOST_POINTS * terms.length + 1);
}

interface Ranking {
  /** The points in each text. */
  byTerm: readonly Uint8Array[];
  texts: readonly number[];
  /** 0 for a thing that is not found. */
  scores: Uint16Array;
  /** Only the things with the most terms are found. */
  mostFound: number;
}

function addUp(ranking: Ranking, first: number, counts?: (at: number) => boolean): void {
  const { byTerm, texts, scores } = ranking;
  for (let at = first, end = Math.min(first + THINGS_PER_STEP, texts.length); at < end; at++) {
    let found = 0;
    // A search without words finds everything.
    let score = 1;
    for (let term = 0; term < byTerm.length; term++) {
      const points = (byTerm[term] as Uint8Array)[texts[at] as number] ?? 0;
      found += Math.min(points, 1);
      score += points;
    }
    if (found < ranking.mostFound || (counts && !counts(at))) continue;
    if (found > ranking.mostFound) scores.fill(0, 0, at);
    ranking.mostFound = found;
    scores[at] = score;
  }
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
