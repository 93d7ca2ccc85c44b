import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import { basename } from "node:path";
import { inTurns } from "../async/inTurns.js";
import { forEach, mapped, type Work } from "../async/Work.js";
import { Refusal } from "../errors/Refusal.js";
import { syncFolder } from "../files/atomic.js";
import { reducedPaths } from "../images/reducedPaths.js";
import { quote } from "../text/problems.js";
import type { Box } from "./box.js";
import { cleanId, idsOf, keyOf } from "./box.js";
import type { Draft } from "./Draft.js";
import { supersededRows } from "./IndexedTable.js";
import type { Editor, Inventory } from "./Inventory.js";
import { boxesAround } from "./nesting.js";
import { freeIdAfter } from "./suggestions.js";
import type { AnyRow, Rows, TableName } from "./tables.js";
import { byTable, CONTENT_NAMES, isSameRow, kindOf, TABLE_NAMES } from "./tables.js";
import type { TrashEntry } from "./trashFiles.js";
import {
  boxIdOf,
  entryFile,
  formatEntry,
  idPrefixAt,
  imagePaths,
  isInTrash,
  newEntry,
  readEntry,
  removeImages,
} from "./trashFiles.js";
import type { Seen } from "./versions.js";
import { checkBoxUnchanged } from "./versions.js";

/** Moves boxes to the trash, each with what it holds, as one change. */
export async function trashBoxes(
  { inventory, user }: Editor,
  ids: readonly string[],
  seen?: Seen,
): Promise<{ trashed: TrashEntry[]; entry: string | undefined }> {
  const { draft, trashed } = await inventory.change(user, "delete", (draft) => ({
    draft,
    trashed: [...new Set(ids.map((id) => inventory.getBox(id)))].map((box) => {
      checkBoxUnchanged(box, seen);
      return draftTrashing(draft, box);
    }),
  }));
  return { trashed, entry: draft.entry };
}

export async function trashBox(editor: Editor, id: string, seen?: Seen): Promise<TrashEntry> {
  return (await trashBoxes(editor, [id], seen)).trashed[0] as TrashEntry;
}

/** The boxes inside a deleted box stay, one level further out, and in the place where it stood. */
export function draftTrashing(draft: Draft, stored: Box): TrashEntry {
  const { inventory } = draft;
  // Rows that could not be read may be this box's.
  inventory.checkContentsWritable();
  const box = draft.withLostId(draft.latest(stored) ?? stored);
  const superseded = supersededRows(inventory, box).filter((row) => draft.latest(row) === row);
  const entry = newEntry({ ...(byTable((name) => draft.rowsIn(name, box)) as Rows), boxes: [...superseded, box] });
  draftEmptying(draft, box, entry);
  draftEntry(draft, entry);
  return entry;
}

/** Takes the inner boxes out of a box that goes, and notes in its entry how to put them back. */
export function draftEmptying(draft: Draft, box: Box, entry: TrashEntry): void {
  for (const inner of draft.rowsIn("boxes", box).filter((other) => other !== box)) {
    const location = box.location || inner.location;
    entry.inner.push(inner.boxId);
    if (location !== inner.location)
      Object.defineProperty(entry.innerPlaces, inner.boxId, { value: inner.location, enumerable: true });
    draft.update("boxes", inner, { inside: box.inside, location });
  }
}

/** Writes an entry, takes its rows out of their tables, and moves its images. `ghosts` have left their tables already. */
export function draftEntry(
  draft: Draft,
  entry: TrashEntry,
  ghosts: ReadonlyMap<AnyRow, number | undefined> = new Map(),
): TrashEntry {
  const { config } = draft.inventory;
  for (const name of TABLE_NAMES) {
    for (const row of entry[name]) {
      if (ghosts.has(row)) draft.addGhost(name, row, { trash: entry.id, life: ghosts.get(row) });
      else draft.remove(name, row, { trash: entry.id });
    }
  }
  const names = new Set(entry.photos.map((photo) => draft.inventory.nameOf(photo)));
  // A file that another row also shows stays where it is.
  const shared = new Set(
    [...names].filter((name) => draft.inventory.photosNamed(name).some((row) => draft.latest(row))),
  );
  for (const [from, file] of imagePaths(config, entry, shared)) {
    if (existsSync(from)) draft.steps.push({ do: "move", from, file });
  }
  for (const file of [...names].flatMap((name) => reducedPaths(config.cacheFolder, name))) {
    if (existsSync(file)) draft.steps.push({ do: "remove", file });
  }
  draft.texts.set(entryFile(config, entry.id), formatEntry(entry));
  return entry;
}

/** Undoes a deletion, and gives the box that is back or has its things back. A box may come back under another id. */
export function restore({ inventory, user }: Editor, id: string, newId?: string): Promise<Box> {
  return inventory.change(user, "restore", async (draft) => {
    const entry = await readEntry(inventory.config, id);
    const [box] = await inTurns(draftRestoring(draft, [entry], newId === undefined ? undefined : cleanId(newId)));
    return box as Box;
  });
}

/** Gives each entry's box. Boxes come back first, so that they can be in each other and take their things. */
export function* draftRestoring(draft: Draft, entries: readonly TrashEntry[], newId?: string): Work<Box[]> {
  const { config } = draft.inventory;
  const back = new Map<TrashEntry, Box>();
  yield* forEach(entries, (entry) => entry.boxes.length > 0 && back.set(entry, draftReturn(draft, entry, newId)));
  yield* forEach(back, ([entry, box]) => draftNesting(draft, entry, box));
  const justBack = [...back.values()];
  return yield* mapped(entries, (entry) => {
    const box = back.get(entry) ?? (newId ? draft.getBox(newId) : homeOf(draft, entry, justBack));
    if (!box)
      throw new Refusal("conflict", `The box ${quote(boxIdOf(entry))} that this was in is gone. Restore that first.`);
    for (const name of CONTENT_NAMES) {
      const present = draft.rowsIn(name, box);
      for (const row of entry[name].map((each) => ({ ...each, boxId: box.boxId }))) {
        // An editor's old copy of the table may have put it back already. Rows without an id can be true twins.
        const isUnique = back.has(entry) || !("itemId" in row) || row.itemId !== "";
        if (!(isUnique && present.some((other) => isSameRow(row, other)))) draft.add(name, row as never);
      }
    }
    draft.steps.push({ do: "remove", file: entryFile(config, entry.id) });
    for (const [file, from] of imagePaths(config, entry)) {
      if (!existsSync(from)) continue;
      if (existsSync(file))
        throw new Refusal("conflict", `The name ${quote(basename(file))} is taken by another photo.`);
      draft.steps.push({ do: "move", from, file });
    }
    return box;
  });
}

/** The box that some deleted photos or items were in, and never another that has taken its id. */
export function homeOf(draft: Draft, entry: TrashEntry, justBack: readonly Box[] = []): Box | undefined {
  const { index } = draft.inventory.history;
  const life = index.lifeInTrash(entry.id);
  const id = (life && index.idOf(life)) || boxIdOf(entry);
  const box = draft.findBox(id);
  if (life === undefined) return isGoneSince(draft, id, entry.deleted) ? undefined : box;
  return index.idOf(life) !== undefined || justBack.some(({ boxId }) => boxId === box?.boxId) ? box : undefined;
}

/** Whether the box that had an id at some time has been deleted since, and is not back. Another may have its id. */
export function isGoneSince(draft: Draft, id: string, time: string): boolean {
  const { usedIds, index } = draft.inventory.history;
  const trash = usedIds.trashOf(id);
  if (!trash || trash < idPrefixAt(time)) return false;
  const stored = draft.inventory.findBox(id);
  return stored ? index.lifeOf(stored.boxId) !== index.lifeInTrash(trash) : !draft.findBox(id);
}

/** Whether a deleted box cannot have an id back. Rows that have named it since its deletion are its own. */
export function isIdTaken(draft: Draft, entry: TrashEntry, id: string): boolean {
  const { inventory } = draft;
  return !!draft.findBox(id) || (inventory.hasLooseRows(id) && inventory.history.usedIds.trashOf(id) !== entry.id);
}

function draftReturn(draft: Draft, entry: TrashEntry, newId?: string): Box {
  const { inventory } = draft;
  const deleted = entry.boxes.at(-1) as Box;
  const boxId = newId ?? deleted.boxId;
  if (isIdTaken(draft, entry, boxId)) {
    const remedy = `The old one can come back under a free id, such as ${quote(freeIdAfter(inventory, boxId))}.`;
    throw new Refusal("conflict", `There is a new box ${quote(boxId)}. ${remedy}`);
  }
  const formerIds = idsOf(deleted).filter((id) => keyOf(id) !== keyOf(boxId) && !isIdTaken(draft, entry, id));
  for (const row of entry.boxes.slice(0, -1)) draft.add("boxes", { ...row, boxId });
  const life = inventory.history.index.lifeInTrash(entry.id);
  return draft.add("boxes", { ...deleted, boxId, formerIds: formerIds.join("\n") }, { life });
}

/** Puts a restored box back into its outer box, and the boxes that have stayed where it left them back into it. */
function draftNesting(draft: Draft, entry: TrashEntry, deleted: Box): void {
  const box = draft.latest(deleted) ?? deleted;
  const sameBox = (id: string) => (id && !isGoneSince(draft, id, entry.deleted) ? draft.findBox(id) : undefined);
  const outer = sameBox(box.inside);
  const around = outer ? [outer, ...boxesAround(draft, outer)].map(({ boxId }) => boxId) : [];
  draft.update("boxes", box, { inside: outer && !around.includes(box.boxId) ? outer.boxId : "" });
  for (const innerId of entry.inner) {
    const inner = sameBox(innerId);
    const ownPlace = Object.hasOwn(entry.innerPlaces, innerId) ? entry.innerPlaces[innerId] : undefined;
    const hasStayed =
      inner &&
      keyOf(inner.inside) === keyOf(deleted.inside) &&
      (ownPlace === undefined || inner.location === deleted.location);
    if (hasStayed && !around.includes(inner.boxId))
      draft.update("boxes", inner, { inside: box.boxId, location: ownPlace ?? inner.location });
  }
}

/**
 * Deletes entries for good, with all that the history has about them. It needs no room on the disk, and so no journal:
 * each entry goes last, and what a crash has left of it can be deleted again.
 */
export function purge({ inventory }: Editor, ids: readonly string[]): Promise<void> {
  const { config, history } = inventory;
  return inventory.exclusively(async () => {
    await history.refresh();
    const purged = new Set(ids);
    const subjects = new Set([...history.index.lastTrash].flatMap(([subject, id]) => (purged.has(id) ? subject : [])));
    for (const id of ids) {
      // An entry that cannot be read must not keep the trash from being emptied.
      const entry = await readEntry(config, id).catch((error) => {
        if (!isInTrash(config, id)) throw error;
      });
      for (const subject of entry ? subjectsIn(inventory, entry) : []) subjects.add(subject);
    }
    await removeImages(config, purged);
    await history.erase(subjects);
    for (const id of ids) await rm(entryFile(config, id), { force: true });
    if (ids.length > 0) await syncFolder(config.trashFolder);
  });
}

/** What the history calls an entry's rows. An item without an id had another name there under each id of its box. */
function subjectsIn(inventory: Inventory, entry: TrashEntry): string[] {
  const life = inventory.history.index.lifeInTrash(entry.id);
  const box = entry.boxes.at(-1) ?? inventory.findBox(boxIdOf(entry));
  const names = (name: TableName, row: AnyRow) =>
    (box ? idsOf(box) : [row.boxId]).map((boxId) => `${name} ${kindOf(name).identity({ ...row, boxId })}`);
  const rows = CONTENT_NAMES.flatMap((name) => entry[name].flatMap((row) => names(name, row)));
  return entry.boxes.length > 0 ? [`boxes ${life}`, ...rows] : rows;
}
