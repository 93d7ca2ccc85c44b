import { atOnce, filtered, forEach, type Work } from "../../async/Work.js";
import { Refusal } from "../../errors/Refusal.js";
import { fold } from "../../text/fold.js";
import { type Box, STATES, stateOf } from "../box.js";
import { BoxTexts } from "./BoxTexts.js";
import { Facets, FILTERS, type Filter } from "./Facets.js";
import type { Catalogue } from "./Follower.js";
import { compareTexts, IdOrder } from "./IdOrder.js";
import type { Reading } from "./readings.js";
import { readingsOf } from "./readings.js";
import type { Source } from "./score.js";
import { sourcesIn } from "./score.js";
import { splitAtMatches } from "./Term.js";

export const SORTS = ["newest", "oldest", "id", "destination", "location", "state"] as const;
export type Sort = (typeof SORTS)[number];

export interface Query {
  text: string;
  filters: Partial<Record<Filter, string>>;
  /** Without one, the best match comes first, and of equal ones the newest. */
  sort?: Sort;
  /** For a page that shows only the first boxes. A long array that outlives its search costs V8 a full collection. */
  most?: number;
}

/** The boxes, with the reading of the search that found them. */
export interface Results extends Reading {
  boxes: Box[];
  /** Also of those beyond the `most` that were asked for. */
  total: number;
}

export { type Catalogue, FILTERS, type Filter };

const LONGEST_QUERY = 500;
const MOST_WORDS = 20;

/** Finds boxes by their words, and filters and sorts them. */
export class Search {
  readonly #texts: BoxTexts;
  readonly #facets: Facets;
  readonly #byId: IdOrder;
  #prepared: { query: string; revision: number; results: Results } | undefined;
  #isWarm = false;

  constructor(private readonly inventory: Catalogue) {
    this.#texts = new BoxTexts(inventory);
    this.#facets = new Facets(inventory);
    this.#byId = new IdOrder(inventory);
  }

  /** For a daemon to do in turns before anybody searches: it takes seconds in a large inventory. */
  *warm(): Work {
    for (const follower of [this.#facets, this.#texts, this.#byId]) yield* follower.catchUp();
    if (this.#isWarm) return;
    this.#isWarm = true;
    // Searches that all boxes answer between them have V8 compile what a search runs. What it compiles after one
    // search fits only that one's closures, hence the repetition.
    for (const text of [...STATES, "1", "e", ...STATES, "1", "e"]) {
      const results = yield* this.#finding({ text, filters: {}, most: 300 });
      yield* forEach(results.boxes, (box) =>
        this.sourcesOf(box, results).map((source) => splitAtMatches(source.text, results.terms, false)),
      );
    }
  }

  /** Works out in turns what `find` is about to be asked. */
  *prepare(query: Query): Work {
    const { revision } = this.inventory;
    this.#prepared = { results: yield* this.#finding(query), query: JSON.stringify(query), revision };
  }

  find(query: Query): Results {
    const prepared = this.#prepared;
    this.#prepared = undefined;
    const isPrepared = prepared?.revision === this.inventory.revision && prepared.query === JSON.stringify(query);
    return isPrepared ? prepared.results : atOnce(this.#finding(query));
  }

  /** Why a box is among the results: its texts that hold one of the words. */
  sourcesOf(box: Box, { terms, typo }: Results): Source[] {
    const matches = ({ text, own = text }: Source) => terms.some((term) => term.find(fold(own), typo));
    return terms.length > 0
      ? sourcesIn(box, this.inventory.photosOf(box), this.inventory.itemsOf(box)).flat().filter(matches)
      : [];
  }

  /** How many boxes have each value of a field. Spellings that differ in case or accents count as the first one. */
  countsOf(filter: Filter): ReadonlyMap<string, number> {
    atOnce(this.#facets.catchUp());
    return this.#facets.values(filter);
  }

  /** Whether any box is inside another. */
  hasNesting(): boolean {
    atOnce(this.#facets.catchUp());
    return this.#facets.hasNesting;
  }

  /** The results count only if the inventory has not changed meanwhile. */
  *#finding({ text, filters, sort, most }: Query): Work<Results> {
    const readings = text.length > LONGEST_QUERY ? [] : readingsOf(text, (id) => !!this.inventory.findBox(id));
    const [strictest] = readings;
    if (!strictest || strictest.terms.length > MOST_WORDS) {
      throw new Refusal("invalid", `A search can have ${MOST_WORDS} words and ${LONGEST_QUERY} characters at most.`);
    }
    yield* this.#facets.catchUp();
    const tests = FILTERS.flatMap((name) => (filters[name] ? this.#facets.testFor(name, filters[name]) : []));
    const passes = tests.length > 0 ? (box: Box) => tests.every((test) => test(box)) : undefined;
    const results = (reading: Reading, all: Box[]) => ({ ...reading, boxes: all.slice(0, most), total: all.length });
    if (strictest.terms.length === 0) {
      const sorted = yield* this.#sorted(sort ?? "newest");
      return results(strictest, passes ? yield* filtered(sorted, passes) : sorted);
    }

    for (const reading of readings) {
      yield;
      const found = yield* this.#texts.rank(reading, passes);
      if (found.length === 0) continue;
      if (!sort) return results(reading, found);
      const chosen = new Set<Box>();
      yield* forEach(found, (box) => chosen.add(box));
      return results(reading, yield* filtered(yield* this.#sorted(sort), (box) => chosen.has(box)));
    }
    return results(readings.findLast(({ partial }) => !partial) ?? strictest, []);
  }

  *#sorted(sort: Sort): Work<Box[]> {
    if (sort === "oldest") return this.inventory.boxes.slice();
    if (sort === "newest") return this.inventory.boxes.toReversed();
    yield* this.#byId.catchUp();
    const byId = this.#byId.boxes.slice();
    if (sort === "id") return byId;
    const place = (state: string) => (STATES as readonly string[]).indexOf(stateOf({ state }));
    const compare = (a: string, b: string) =>
      sort === "state" ? place(a) - place(b) : Number(!a) - Number(!b) || compareTexts(a, b);
    const cells = [...this.#facets.cells(sort).keys()].sort(compare);
    // Cells that compare as equal share a group.
    const groups = new Map<string, Box[]>();
    for (const [at, cell] of cells.entries()) {
      const previous = cells[at - 1];
      groups.set(cell, (previous !== undefined && compare(previous, cell) === 0 && groups.get(previous)) || []);
    }
    yield* forEach(byId, (box) => groups.get(this.#facets.cellOf(sort, box))?.push(box));
    const sorted: Box[] = [];
    for (const group of new Set(groups.values())) yield* forEach(group, (box) => sorted.push(box));
    return sorted;
  }
}
