import type { Work } from "../../async/Work.js";
import type { Box } from "../box.js";
import type { Item } from "../item.js";
import type { Photo } from "../photo.js";

/** What a search needs of an inventory. */
export interface Catalogue {
  readonly boxes: readonly Box[];
  readonly revision: number;
  findBox(id: string): Box | undefined;
  photosOf(box: Box): readonly Photo[];
  itemsOf(box: Box): readonly Item[];
  /** The box ids in the rows that have changed. Where that is not known, what each box holds is looked at. */
  idsChangedSince?(revision: number): readonly string[] | undefined;
}

/** How the boxes have changed. */
export interface Step {
  boxes: readonly Box[];
  /** The places of those that are new, changed or moved. */
  fresh: number[];
  /** The boxes that are no longer there as they were. */
  gone: Box[];
  /** The revision before. */
  since: number;
  /** Puts what an array has for each box into the box's new place. What it has for a fresh one is arbitrary. */
  carry<T>(all: T[]): void;
}

/** Something that is derived from an inventory's boxes, and brought up to date by what has changed. */
export abstract class Follower {
  readonly #boxes: Box[] = [];
  #revision = -1;
  #updating: Work | undefined;

  constructor(protected readonly inventory: Catalogue) {}

  /** Several callers may be at it by turns. Each carries on where the last has stopped. */
  *catchUp(): Work {
    while (this.#revision !== this.inventory.revision) {
      this.#updating ??= this.#update();
      if (this.#updating.next().done) this.#updating = undefined;
      yield;
    }
  }

  protected abstract follow(step: Step): Work;

  *#update(): Work {
    const { boxes, revision } = this.inventory;
    const { fresh, gone, carry } = this.#compare(boxes);
    // The inventory's own array may change while this is under way.
    carry(this.#boxes);
    for (const at of fresh) this.#boxes[at] = boxes[at] as Box;
    yield;
    yield* this.follow({ boxes: this.#boxes, fresh, gone, carry, since: this.#revision });
    this.#revision = revision;
  }

  #compare(boxes: readonly Box[]): Pick<Step, "fresh" | "gone" | "carry"> {
    const [earlier, { length }] = [this.#boxes, boxes];
    const [fresh, gone] = [[] as number[], [] as Box[]];
    const runs: { from: number; to: number; length: number }[] = [];
    for (let [from, to] = [0, 0]; from < earlier.length || to < length; ) {
      let same = 0;
      while (to + same < length && earlier[from + same] === boxes[to + same]) same++;
      if (same > 0) runs.push({ from, to, length: same });
      from += same;
      to += same;
      const box = earlier[from];
      if (box && (to === length || this.inventory.findBox(box.boxId) !== box)) gone.push(earlier[from++] as Box);
      else if (to < length) fresh.push(to++);
    }
    const carry = <T>(all: T[]) => {
      const moved = runs.filter(({ from, to }) => from !== to);
      const source = moved.length > 0 ? all.slice() : all;
      all.length = length;
      for (const run of moved) for (let at = 0; at < run.length; at++) all[run.to + at] = source[run.from + at] as T;
    };
    return { fresh, gone, carry };
  }
}
