import type { Work } from "../../async/Work.js";
import { placesOf } from "../../table/edit.js";
import type { Box } from "../box.js";
import type { Item } from "../item.js";
import type { Photo } from "../photo.js";
import { Follower, type Step } from "./Follower.js";
import { type Reading, rankIn } from "./readings.js";
import { searchable, sourcesIn } from "./score.js";
import { Vocabulary } from "./Vocabulary.js";

/** The words of each box. After a change, only the boxes that it was about are read again. */
export class BoxTexts extends Follower {
  #vocabulary = new Vocabulary();
  #boxes: readonly Box[] = [];
  /** For each box its text, and what that was made from. */
  readonly #texts: number[] = [];
  readonly #photos: (readonly Photo[])[] = [];
  readonly #items: (readonly Item[])[] = [];
  /** Another box may take a former id of one of these, and with it the rows that name that. */
  readonly #renamed = new Set<Box>();

  /** The best match first, and of equal ones the newest. */
  *rank(reading: Reading, passes?: (box: Box) => boolean): Work<Box[]> {
    yield* this.catchUp();
    return yield* rankIn(this.#vocabulary, this.#texts, this.#boxes, reading, passes);
  }

  protected override *follow(step: Step): Work {
    const { boxes, fresh, gone, carry } = step;
    this.#boxes = boxes;
    for (const box of gone) this.#renamed.delete(box);
    for (const column of [this.#texts, this.#photos, this.#items]) yield carry<unknown>(column);
    // Texts that are out of date stay in the vocabulary, until they are half of it.
    const startsAnew = fresh.length === boxes.length || this.#vocabulary.texts > 2 * boxes.length + 100;
    if (startsAnew) this.#vocabulary = new Vocabulary(boxes.length);
    for (const at of startsAnew ? boxes.keys() : fresh) yield this.#read(at, true);
    if (startsAnew) return;
    for (const at of (yield* this.#refilled(step)) ?? boxes.keys()) yield this.#read(at, false);
  }

  /** The places of the boxes that may have other photos or items than they had. Undefined if any may. */
  *#refilled({ boxes, since }: Step): Work<number[] | undefined> {
    const changed = this.inventory.idsChangedSince?.(since)?.flatMap((id) => this.inventory.findBox(id) ?? []);
    return changed && [...(yield* placesOf(boxes, new Set([...changed, ...this.#renamed]))).values()];
  }

  #read(at: number, isNew: boolean): void {
    const box = this.#boxes[at] as Box;
    const [photos, items] = [this.inventory.photosOf(box), this.inventory.itemsOf(box)];
    if (isNew || !areSame(photos, this.#photos[at]) || !areSame(items, this.#items[at]))
      this.#texts[at] = searchable(sourcesIn(box, photos, items), this.#vocabulary).textNumber;
    [this.#photos[at], this.#items[at]] = [photos, items];
    if (box.formerIds) this.#renamed.add(box);
  }
}

function areSame(a: readonly object[], b: readonly object[] = []): boolean {
  return a.length === b.length && a.every((row, at) => row === b[at]);
}
