import { basename, dirname } from "node:path";
import { inTurns } from "../async/inTurns.js";
import { useOptimiser } from "../async/optimiser.js";
import { andThen, type Soon } from "../async/soon.js";
import { Refusal } from "../errors/Refusal.js";
import { errorMessage } from "../files/errors.js";
import { Journal } from "../files/Journal.js";
import { withLock } from "../files/lock.js";
import { realPath } from "../files/paths.js";
import { sweepScratch } from "../files/scratch.js";
import type { Log } from "../log/Log.js";
import { formatProblem, type Problem, quote } from "../text/problems.js";
import { type Box, idsOf, keyOf } from "./box.js";
import { Commit } from "./Commit.js";
import type { InventoryConfig } from "./config.js";
import { Draft } from "./Draft.js";
import type { Action } from "./history/entries.js";
import { History } from "./history/History.js";
import { OutsideEdits } from "./history/OutsideEdits.js";
import { toRowChanges } from "./history/record.js";
import { BoxTable, IndexedTable } from "./IndexedTable.js";
import type { Item } from "./item.js";
import { inOrder, type Photo } from "./photo.js";
import { nameOf } from "./photoFiles.js";
import { RecentChanges } from "./RecentChanges.js";
import type { Fields, RowOf, TableName } from "./tables.js";
import { CONTENT_NAMES, TABLES } from "./tables.js";

/** Who changes an inventory, as the history will name them. */
export interface Editor {
  inventory: Inventory;
  user: string;
}

type Tables = { readonly [Name in TableName]: IndexedTable<Fields[Name]> } & { readonly boxes: BoxTable };

const MANY_ROWS = 5000;
const LARGE_BYTES = 250e3;
const HUGE_BYTES = 8e6;
const ATTEMPTS = 5;
const RETRY_MILLISECONDS = 3000;

/** The tables, indexed in memory, and the only way to write them. */
export class Inventory {
  readonly tables: Tables;
  readonly history: History;
  readonly #all: IndexedTable<"boxId">[];
  readonly #lockFolder: string;
  readonly #journal: Journal;
  readonly #outside: OutsideEdits;
  readonly #changes = new RecentChanges();
  #nextTry = 0;
  #isWriting = false;

  private constructor(
    readonly config: InventoryConfig,
    private readonly log: Log,
  ) {
    const { tableFiles } = config;
    // Only an older installation has written paths in place of names.
    const namesOf = (photo: Photo) => [this.nameOf(photo)].filter((name) => name !== photo.fileName);
    this.tables = {
      boxes: new BoxTable(tableFiles.boxes),
      photos: new IndexedTable(tableFiles.photos, TABLES.photos, namesOf),
      items: new IndexedTable(tableFiles.items, TABLES.items),
    };
    this.#all = Object.values(this.tables) as unknown as IndexedTable<"boxId">[];
    this.#lockFolder = dirname(realPath(tableFiles.boxes));
    this.history = new History(config, log);
    this.#outside = new OutsideEdits(this, log, () => this.#changes.note());
    this.#journal = new Journal(this.#lockFolder);
  }

  /** Finishes what a killed process left half done, clears away its temporary files, and reads the tables. */
  static async open(config: InventoryConfig, log: Log): Promise<Inventory> {
    const inventory = new Inventory(config, log);
    const areAllBelow = (bytes: number) => inventory.#all.every((table) => table.isSmallerThan(bytes));
    if (!areAllBelow(LARGE_BYTES)) useOptimiser();
    if (areAllBelow(HUGE_BYTES)) await inventory.refresh();
    else await (await import("./thrift.js")).sparingMemory(() => inventory.refresh());
    await inventory.#sweep().catch((error) => log.warn(`cannot clear away temporary files: ${errorMessage(error)}`));
    return inventory;
  }

  /** Goes up with every change, from here or from outside. What is derived from the tables is kept by it. */
  get revision(): number {
    return this.#changes.count;
  }

  /** The box ids in the rows that have changed since a revision. Undefined where any may have. */
  idsChangedSince(revision: number): readonly string[] | undefined {
    return this.#changes.idsSince(revision);
  }

  /** Why an outside edit is not in the history yet, such as a full disk. Nothing is written until it is. */
  get unrecorded(): string | undefined {
    return this.#outside.unrecorded;
  }

  /** In the order they were added. Of rows with the same id, the last one counts. */
  get boxes(): readonly Box[] {
    return this.tables.boxes.boxes;
  }

  /** Whether it has so many rows that what is derived from them is better made before anybody asks. */
  get isLarge(): boolean {
    return this.#all.reduce((rows, table) => rows + table.rows.length, 0) > MANY_ROWS;
  }

  /** What could not be read. */
  get problems(): Problem[] {
    return this.#all.flatMap((table) => table.problems);
  }

  /** The box that has this id, or had it before it was renamed. */
  findBox(id: string): Box | undefined {
    return this.tables.boxes.find(id);
  }

  /** Like `findBox`, but throws. */
  getBox(id: string): Box {
    const box = this.findBox(id);
    if (box) return box;
    this.checkReadable();
    throw new Refusal("missing", `There is no box ${quote(id)}.`);
  }

  /** Throws if the table of boxes could not be read in full: a box that seems to be missing may not be. */
  checkReadable(): void {
    const [problem] = this.tables.boxes.problems;
    if (problem) throw new Refusal("unavailable", formatProblem({ ...problem, file: basename(problem.file) }));
  }

  /** What a table has in a box. Rows keep the id they were written with, so a box also owns those under its former ids. */
  rowsIn<Name extends TableName>(name: Name, box: Box): readonly RowOf<Name>[] {
    const table = this.tables[name] as unknown as { rowsIn(id: string): readonly RowOf<Name>[] };
    if (!box.formerIds) return table.rowsIn(box.boxId);
    const ids = idsOf(box).filter((id) => this.findBox(id) === box);
    return [...new Set(ids.map(keyOf))].flatMap((key) => table.rowsIn(key));
  }

  /** Throws unless all that boxes hold could be read, as it must be before a box is renamed or deleted. */
  checkContentsWritable(): void {
    for (const name of CONTENT_NAMES) this.tables[name].checkWritable();
  }

  photosOf(box: Box): readonly Photo[] {
    return inOrder(this.rowsIn("photos", box));
  }

  /** The boxes that are directly inside a box. */
  boxesInside(box: Box): readonly Box[] {
    return this.rowsIn("boxes", box);
  }

  itemsOf(box: Box): readonly Item[] {
    return this.rowsIn("items", box);
  }

  /** Whether an id is no box's, but would bring a new box what an earlier one has left: rows that name it, or its history. */
  hasLooseRows(id: string): boolean {
    if (this.findBox(id)) return false;
    const { index } = this.history;
    return (
      this.#all.some((table) => table.rowsIn(id).length > 0) || index.losses.has(`boxes ${index.formerLifeOf(id)}`)
    );
  }

  /** Whether a label with this id may be on a box somewhere. Such an id is never offered for another. */
  wasEverUsed(id: string): boolean {
    const { usedIds, index } = this.history;
    return (
      !!this.findBox(id) ||
      usedIds.trashOf(id) !== undefined ||
      index.formerLifeOf(id) !== undefined ||
      this.hasLooseRows(id)
    );
  }

  /** The rows that show one file. */
  photosNamed(name: string): readonly Photo[] {
    const { photos } = this.tables;
    return [...photos.rowsNamed(name), ...photos.rowsAlsoNamed(name)];
  }

  /** A photo's path below the images folder. */
  nameOf(photo: Photo): string {
    return nameOf(photo, this.config.imagesFolder);
  }

  /**
   * Catches up with what editors and other processes have written. Costs a `stat` call a file if they have not. While
   * one caller waits for a large file to be read, the others go on with the inventory as it was.
   */
  refresh(): Soon<void> {
    if (this.#isWriting || this.#outside.isReading || this.history.isBusy) return;
    const isStale = this.#all.some((table) => table.isStale);
    // With an open journal, somebody is halfway through a change, or was killed there.
    if (isStale && this.#journal.isOpen) return this.#settle("finish an interrupted change");
    return andThen(isStale ? this.#outside.read() : undefined, () => {
      const isDue = this.#outside.isPending && (isStale || (!!this.unrecorded && performance.now() > this.#nextTry));
      if (isDue) return this.#settle("record the tables in the history");
      return this.#isWriting ? undefined : this.history.refresh();
    });
  }

  /** Runs `work` while nobody else changes the inventory, and with no change half made. */
  exclusively<Result>(work: () => Promise<Result>): Promise<Result> {
    return withLock(this.#lockFolder, async () => {
      await this.#journal.recover();
      return work();
    });
  }

  /** Takes the lock, catches up, has `decide` draft a change, and returns once that is on disk and in the history. */
  change<Result>(user: string, action: Action, decide: (draft: Draft) => Soon<Result>): Promise<Result> {
    return this.exclusively(async () => {
      this.#isWriting = true;
      try {
        for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
          await this.#outside.read();
          await this.history.refresh();
          if (!(await this.#outside.record(this.#newCommit()))) continue;
          const draft = new Draft(this);
          const result = await decide(draft);
          if (await this.#commit(draft, user, action)) return result;
        }
        throw new Refusal(
          "unavailable",
          "Another program keeps saving the inventory's files. Nothing was changed; try again.",
        );
      } finally {
        this.#isWriting = false;
      }
    });
  }

  /** Makes a change of nothing, for all that is done before a change. If that fails, the tables are shown as they are. */
  async #settle(aim: string): Promise<void> {
    const outside = this.#outside;
    this.#nextTry = performance.now() + RETRY_MILLISECONDS;
    try {
      await this.change("", "edit", () => {});
    } catch (error) {
      if (!outside.unrecorded) this.log.warn(`cannot ${aim}: ${errorMessage(error)}`);
      if (!this.#isWriting) await outside.read();
      if (this.history.copies.exist && outside.isPending) outside.unrecorded = errorMessage(error);
      if (!this.#isWriting) await this.history.refresh();
    }
  }

  /** False if an editor, which knows no lock, saved a table while the change was being prepared. */
  async #commit(draft: Draft, user: string, action: Action): Promise<boolean> {
    const { history } = this;
    const edits = await inTurns(draft.edits());
    if (edits.size + draft.steps.length + draft.texts.size === 0 && !draft.answers) return true;
    const commit = this.#newCommit();
    const tableOf = (name: TableName) => this.tables[name] as unknown as IndexedTable<"boxId">;
    return commit.make([...edits.keys()].map(tableOf), async () => {
      for (const [name, edit] of edits) {
        const { write, done } = await inTurns(tableOf(name).prepare(edit));
        await commit.addWritten([write(), write(history.copies.fileOf(name))]);
        commit.add([], done);
      }
      await commit.addFiles(draft.steps, draft.texts);
      const head = { time: new Date().toISOString(), user, action, answers: draft.answers ?? "" };
      const changes = await inTurns(toRowChanges(history.index, draft.revisions, (id) => this.findBox(id), false));
      const entry = await history.prepare(commit, head, changes, draft.revisions);
      commit.add([], () => {
        draft.entry = entry;
        this.#changes.note(draft.revisions);
      });
    });
  }

  #newCommit(): Commit {
    return new Commit(this.#journal, this.config.dataFolder);
  }

  async #sweep(): Promise<void> {
    const { imagesFolder, dataFolder, knownFolder, cacheFolder } = this.config;
    // The files of an interrupted change are still needed.
    if (this.#journal.isOpen) return;
    await sweepScratch(this.#lockFolder, "lock");
    for (const folder of new Set([
      ...this.#all.map(({ file }) => dirname(realPath(file))),
      dataFolder,
      knownFolder,
      imagesFolder,
      cacheFolder,
    ])) {
      await sweepScratch(folder, "tmp");
    }
  }
}
