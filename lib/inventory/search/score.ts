import { fold } from "../../text/fold.js";
import type { Box, BoxField } from "../box.js";
import { isFragile, otherColumnsOf, stateOf } from "../box.js";
import type { Item } from "../item.js";
import type { Photo } from "../photo.js";
import { Vocabulary } from "./Vocabulary.js";

/** Where a word was found: in a field, in a column that we don't know, in an item, or in what is said about a photo. */
export interface Source {
  field: string;
  text: string;
  /** The part of the text that no other source has, if that is not all of it. */
  own?: string;
  photo?: Photo;
}

/** A box as it is searched: a text of a vocabulary. */
export interface Searchable {
  textNumber: number;
}

/** A word's place is its group of sources, the most telling first, unless the word is the box's id. */
export const GUESSED = 4;
export const OWN_ID = 5;

/** For a page that has one list to search. */
export const PAGE_VOCABULARY = new Vocabulary();

/** A box's texts in groups, the most telling first. */
export function sourcesIn(box: Box, photos: readonly Photo[], items: readonly Item[]): Source[][] {
  const fields = (...names: BoxField[]) => names.map((field) => ({ field, text: box[field] }));
  const details = (item: Item) =>
    [item.tags, item.notes, item.out, ...otherColumnsOf(item).map(([, text]) => text)].filter(Boolean);
  return [
    fields("boxId", "formerIds"),
    fields("contentType"),
    [
      ...fields("description"),
      ...items.map((item) => ({ field: "item", text: item.out ? `${item.name} (out: ${item.out})` : item.name })),
    ],
    [
      ...fields("destination", "location", "boxSize", "inside", "weight"),
      { field: "state", text: stateOf(box) },
      { field: "fragile", text: isFragile(box) ? "fragile" : "" },
      ...otherColumnsOf(box).map(([field, text]) => ({ field, text })),
      ...items.flatMap((item) =>
        details(item).flatMap((text) =>
          text === item.out ? [] : { field: "item", text: `${item.name}: ${text}`, own: text },
        ),
      ),
      ...photos.map((photo) => ({ field: "photo", text: photo.description, photo })),
    ],
    photos.flatMap((photo) => (photo.seen ? { field: "seen", text: photo.seen, photo } : [])),
  ];
}

/** A word that a box has several times counts in its best place. */
export function searchable(groups: readonly Source[][], vocabulary = PAGE_VOCABULARY): Searchable {
  const places = new Map<string, number>();
  const id = fold(groups[0]?.[0]?.text ?? "");
  for (const [place, group] of groups.entries()) {
    for (const word of fold(group.map(({ text }) => text).join(" ")).split(/\s+/))
      if (word && !places.has(word)) places.set(word, word === id ? OWN_ID : place);
  }
  return { textNumber: vocabulary.addText(places) };
}
