import { inTurns } from "../../async/inTurns.js";
import { forEach } from "../../async/Work.js";
import { Refusal } from "../../errors/Refusal.js";
import type { Draft } from "../Draft.js";
import type { Editor } from "../Inventory.js";
import { TABLE_NAMES } from "../tables.js";
import type { ChangeKind, RowChange } from "./entries.js";
import type { Tally } from "./HistoryIndex.js";
import { lossesIn } from "./losses.js";
import { Undoing } from "./Undoing.js";

/** Whether undoing an entry moves something to the trash, which not every user may. */
export function undoDeletes(tally: Tally): boolean {
  return TABLE_NAMES.some((name) => tally[`added ${name}`]);
}

/** Takes an entry back, whole or not at all, and gives the id of the entry that says so. `checkMayDelete` is called if that deletes something, and may throw. */
export async function undo(
  { inventory, user }: Editor,
  id: string,
  checkMayDelete: () => void,
): Promise<string | undefined> {
  const made = await inventory.change(user, "undo", async (draft) => {
    const { action, changes } = await inventory.history.get(id);
    if (changes.some(({ kind }) => kind === "added")) checkMayDelete();
    draft.answers = id;
    // The trash itself sees to the boxes that were inside a deleted one.
    const isByTrash = action === "delete" || action === "restore";
    await draftUndoing(draft, isByTrash ? changes.filter(({ kind }) => kind !== "changed") : changes);
    return draft;
  });
  return made.entry;
}

/** Takes back only what an outside edit has lost, or of that only one box. What else the editor did stays. */
export function bringBack({ inventory, user }: Editor, id: string, life?: number): Promise<void> {
  return inventory.change(user, "restore", async (draft) => {
    const changes = (await lossesIn(inventory, id)).filter(({ lives }) => life === undefined || lives[0] === life);
    if (life === undefined) draft.answers = id;
    await draftUndoing(draft, changes, true);
  });
}

async function draftUndoing(draft: Draft, changes: readonly RowChange[], isForgiving = false): Promise<void> {
  const undoing = new Undoing(draft, isForgiving);
  const ofKind = (wanted: ChangeKind) => changes.filter(({ kind }) => kind === wanted);
  await undoing.returnRows(ofKind("removed"));
  for (const kind of ["damaged", "changed"] as const)
    await inTurns(forEach(ofKind(kind), (change) => undoing.revert(change)));
  await inTurns(undoing.takeAway(ofKind("added")));
  await inTurns(undoing.checkHolders());
  if ((await inTurns(draft.edits())).size === 0) throw new Refusal("conflict", "This has been undone already.");
}
