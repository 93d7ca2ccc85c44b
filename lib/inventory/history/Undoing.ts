import { inTurns } from "../../async/inTurns.js";
import { paced } from "../../async/pace.js";
import { filtered, forEach, mapped, type Work } from "../../async/Work.js";
import { Refusal } from "../../errors/Refusal.js";
import { errorMessage } from "../../files/errors.js";
import { capitalised } from "../../text/capitalised.js";
import { quote } from "../../text/problems.js";
import type { Box } from "../box.js";
import { formerIdsOf, keyOf } from "../box.js";
import type { Draft } from "../Draft.js";
import { draftRenaming, IdTaken } from "../editBoxes.js";
import { outerIdFor } from "../nesting.js";
import type { AnyRow } from "../tables.js";
import { CONTENT_NAMES, cellOf, kindOf, TABLES } from "../tables.js";
import { draftEntry, draftRestoring, draftTrashing, isGoneSince } from "../trash.js";
import type { TrashEntry } from "../trashFiles.js";
import { boxIdOf, isInTrash, newEntry, readEntry } from "../trashFiles.js";
import type { RowChange } from "./entries.js";
import { cellsBetween, fieldAt, markOf, subjectOf, textIn, withCells } from "./entries.js";
import { nameOfColumn, nameOfRow } from "./words.js";

/** Columns whose change is nobody's work that an undo could destroy. */
const KEPT_BY_US = ["Seen", "FormerIds"];

/** The reverse of some changes, as it is drafted. With `isForgiving`, what has been changed since is passed over. */
export class Undoing {
  /** The boxes that have come back or got an old id again, by life. */
  readonly #boxes = new Map<number, Box>();
  /** The rows that have gone back into a box, which therefore has to be there. */
  readonly #placed: [RowChange, AnyRow][] = [];

  constructor(
    private readonly draft: Draft,
    private readonly isForgiving: boolean,
  ) {}

  async returnRows(changes: readonly RowChange[]): Promise<void> {
    const { draft } = this;
    const { config } = draft.inventory;
    const entries: TrashEntry[] = [];
    const { lastTrash, losses } = draft.inventory.history.index;
    // A row may have been restored and deleted again since.
    const trashOf = (change: RowChange) => lastTrash.get(subjectOf(change)) ?? "";
    const trashed = await inTurns(filtered(changes, (change) => !losses.has(subjectOf(change))));
    const withBox = new Set(
      await inTurns(mapped(trashed, (each) => (each.table === "boxes" ? trashOf(each) : undefined))),
    );
    for await (const trash of paced(new Set(await inTurns(mapped(trashed, trashOf))))) {
      const entry = isInTrash(config, trash) ? await readEntry(config, trash) : undefined;
      if (entry?.boxes.length && !withBox.has(trash)) throw deletedSince(boxIdOf(entry));
      if (entry) entries.push(entry);
    }
    for await (const [at, box] of paced((await inTurns(draftRestoring(draft, entries))).entries())) {
      this.#boxes.set(draft.inventory.history.index.lifeInTrash(entries[at]?.id ?? "") ?? 0, box);
    }
    for await (const change of paced(changes)) {
      const loss = losses.get(subjectOf(change));
      if (loss) this.#returnLost(change, loss.time);
    }
  }

  /** A row that an editor has removed is in no trash entry, and is made from the history. */
  #returnLost({ table, cells, lives: [life = 0] }: RowChange, time: string): void {
    const { draft } = this;
    const row = withCells(table, undefined, cells, "old");
    if (table !== "boxes") {
      const box = this.#boxOf(life);
      if (!box && isGoneSince(draft, row.boxId, time)) throw deletedSince(row.boxId);
      draft.add(table, { ...row, boxId: box?.boxId ?? row.boxId } as never, { life });
    } else if (!draft.findBox(row.boxId)) {
      const box = row as Box;
      const inside = isGoneSince(draft, box.inside, time) ? "" : box.inside;
      this.#boxes.set(life, draft.add("boxes", { ...box, inside }, { life }));
    } else if (!this.isForgiving) throw new Refusal("conflict", `There is a new box ${quote(row.boxId)}.`);
  }

  revert(change: RowChange): void {
    const { draft } = this;
    const {
      table,
      kind,
      lives: [life = 0, oldLife],
    } = change;
    const row = this.#find(change);
    if (!row && this.isForgiving) return;
    if (!row)
      throw new Refusal("conflict", `${capitalised(nameOfRow(change))} has been deleted since. Restore it first.`);
    const isRename = table === "boxes" && kind === "changed" && change.cells.some(({ column }) => column === "BoxId");
    const cells = change.cells.filter((cell) => {
      const present = textIn(table, row, cell.column);
      // An item keeps an id that it has been given, and a renamed box all that its labels may carry.
      if (present === cell.old || cell.column === "ItemId" || (isRename && cell.column === "FormerIds")) return false;
      const namesBox = fieldAt(table, cell.column) === kindOf(table).holder && present && cell.now;
      if (present === cell.now || (namesBox && draft.findBox(present) === (draft.findBox(cell.now) ?? null)))
        return true;
      if (this.isForgiving) return false;
      throw changedSince(change, cell.column, present);
    });
    const old = withCells(table, row, cells, "old");
    if (table === "boxes" && old.boxId !== row.boxId) {
      if (isRename) Object.assign(old, { formerIds: draftRenaming(draft, row as Box, old.boxId).formerIds });
      else {
        this.#returnId(row as Box, old.boxId, life);
        Object.assign(old, {
          formerIds: formerIdsOf(old as Box)
            .filter((id) => id !== old.boxId)
            .join("\n"),
        });
      }
    }
    const movesTo = table !== "boxes" && old.boxId !== row.boxId && oldLife && this.#boxOf(oldLife);
    const next = draft.update(
      table,
      row as never,
      (movesTo ? { ...old, boxId: movesTo.boxId } : old) as never,
      kind === "damaged" ? { life } : {},
    );
    if (table === "boxes") this.#boxes.set(life, next as Box);
    if (kind === "changed" && cells.some(({ column }) => fieldAt(table, column) === kindOf(table).holder))
      this.#placed.push([change, next]);
  }

  /** What was added goes to the trash, unless somebody has worked on it since. */
  *takeAway(changes: readonly RowChange[]): Work {
    const { draft } = this;
    const added = new Map<AnyRow, RowChange>();
    for (const change of changes) {
      yield;
      const row = this.#find(change, added);
      if (!row) continue;
      const [later] = cellsBetween(change.table, withCells(change.table, undefined, change.cells, "now"), row).filter(
        ({ column }) => !KEPT_BY_US.includes(column) && (change.table === "boxes" || column !== "BoxId"),
      );
      if (later) throw changedSince(change, later.column, later.now);
      added.set(row, change);
    }
    const boxes = yield* filtered(added, ([, { table }]) => table === "boxes");
    for (const [box, change] of boxes) {
      yield;
      const name = CONTENT_NAMES.find((each) => draft.rowsIn(each, box as Box).some((row) => !added.has(row)));
      if (name)
        throw new Refusal(
          "conflict",
          `${capitalised(nameOfRow(change))} has got ${TABLES[name].nouns[1]} since. Nothing was undone.`,
        );
    }
    yield* forEach(boxes, ([box]) => draftTrashing(draft, box as Box));
    const byBox = new Map<string, TrashEntry>();
    for (const [row, { table }] of yield* filtered(added, ([each]) => draft.latest(each))) {
      yield;
      const entry = byBox.get(keyOf(row.boxId)) ?? newEntry({});
      (entry[table] as AnyRow[]).push(row);
      byBox.set(keyOf(row.boxId), entry);
    }
    yield* forEach(byBox.values(), (entry) => draftEntry(draft, entry));
  }

  *checkHolders(): Work {
    for (const [change, placed] of this.#placed) {
      yield;
      const row = this.draft.latest(placed);
      try {
        if (row && change.table === "boxes") outerIdFor(this.draft, row as Box);
        else if (row && !this.#boxOf(change.lives[1] ?? change.lives[0] ?? 0))
          throw new Error(`The box ${quote(row.boxId)} is gone.`);
      } catch (error) {
        throw new Refusal(
          "conflict",
          `${capitalised(nameOfRow(change))} cannot go back where it was. ${errorMessage(error)}`,
        );
      }
    }
  }

  /** After a spreadsheet has mangled an id. What was put into the box meanwhile goes along, unless two boxes share the id. */
  #returnId(box: Box, boxId: string, life: number): void {
    const { draft } = this;
    const owner = draft.findBox(boxId);
    if (owner && owner !== box) throw new IdTaken(boxId, owner);
    if (draft.inventory.tables.boxes.rowsNamed(keyOf(box.boxId)).length > 1) return;
    const { losses } = draft.inventory.history.index;
    for (const name of CONTENT_NAMES) {
      const isOwn = (row: AnyRow) => !losses.has(`${name} ${kindOf(name).identity(row)}`);
      for (const row of draft.rowsIn(name, box).filter(isOwn)) draft.update(name, row, { boxId }, { life });
    }
  }

  #boxOf(life: number): Box | undefined {
    const known = this.#boxes.get(life);
    const id = this.draft.inventory.history.index.idOf(life);
    return known ? this.draft.latest(known) : id === undefined ? undefined : this.draft.findBox(id);
  }

  /** The row that a change was about, as it is now. Where an editor has made twins, the likeliest that is not `taken`. */
  #find(change: RowChange, taken?: ReadonlyMap<AnyRow, unknown>): AnyRow | undefined {
    const {
      table,
      row,
      title,
      boxId,
      kind,
      lives: [life = 0],
    } = change;
    const { draft } = this;
    if (table === "boxes" && kind !== "damaged") return this.#boxOf(life);
    const identity = table === "boxes" ? keyOf(draft.inventory.history.index.idOf(life) ?? "") : row;
    const stored = draft.inventory.tables[table].rowsNamed(identity) as readonly AnyRow[];
    const rows = stored.flatMap((each) => draft.latest(each) ?? []).filter((each) => !taken?.has(each));
    const likeness = (each: AnyRow) =>
      4 * Number(table === "boxes" && markOf(each) === row) +
      Number(keyOf(each.boxId) === keyOf(boxId)) +
      2 * Number(cellOf(each, kindOf(table).title).slice(0, title.length || 1) === title);
    return rows.toSorted((a, b) => likeness(b) - likeness(a))[0];
  }
}

function deletedSince(boxId: string): Refusal {
  return new Refusal("conflict", `The box ${quote(boxId)} has been deleted since. Restore it first.`);
}

function changedSince(change: RowChange, column: string, present: string): Refusal {
  const now = `${nameOfColumn(change.table, column)} is now ${present ? quote(present) : "empty"}`;
  return new Refusal(
    "conflict",
    `${capitalised(nameOfRow(change))} has been changed since: ${now}. Nothing was undone, since that would be overwritten.`,
  );
}
