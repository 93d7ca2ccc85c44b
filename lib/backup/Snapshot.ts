import { existsSync } from "node:fs";
import { readdir } from "node:fs/promises";
import { basename, join, relative } from "node:path";
import { buffer } from "node:stream/consumers";
import { LargeMap } from "../async/LargeMap.js";
import { paced } from "../async/pace.js";
import { Refusal } from "../errors/Refusal.js";
import { errorCode, errorMessage, ignoreMissing } from "../files/errors.js";
import { isReservedName } from "../files/scratch.js";
import type { Watcher } from "../inventory/exchange/offlineCopy.js";
import type { Inventory } from "../inventory/Inventory.js";
import { PHOTO_SCHEMA, type Photo, type PhotoField } from "../inventory/photo.js";
import { TABLE_NAMES, TABLES } from "../inventory/tables.js";
import { readTable } from "../table/readTable.js";
import { Omissions } from "../text/Omissions.js";
import { formatProblem } from "../text/problems.js";
import { type Head, IMAGES } from "./manifest.js";
import { inData, PHOTO_TABLE, pathOf, placesOf } from "./places.js";
import { namesBelow, SourceFile } from "./SourceFile.js";
import { listSettings } from "./settings.js";
import { type SeenEntry, TrashWatch } from "./TrashWatch.js";

const ATTEMPTS = 5;
/** So many photos that have moved are looked for each time the lock is taken. */
const SOUGHT_AT_ONCE = 200;

/** A site's files as they were at one moment. Writers wait only while the tables are opened. */
export class Snapshot {
  readonly #head: Head;
  readonly #faults = new Omissions();
  readonly #trash: TrashWatch;
  #held: SourceFile[] = [];
  #settings = new Map<string, string>();
  /** By their names below the images folder. True for those that are missed: a row shows them, or the name is not UTF-8. */
  readonly #images = new LargeMap<boolean>();
  /** The paths that the images in the trash will have again, by their names there. */
  readonly #ownPaths = new Map<string, string>();

  private constructor(
    private readonly inventory: Inventory,
    private readonly watcher: Watcher,
  ) {
    this.#head = { made: "", site: inventory.config.siteFolder, boxes: 0, faults: [], gathered: {}, folderModes: {} };
    this.#trash = new TrashWatch(inventory.config);
  }

  static async take(inventory: Inventory, watcher: Watcher): Promise<Snapshot> {
    const snapshot = new Snapshot(inventory, watcher);
    await snapshot.#take();
    return snapshot;
  }

  /** Its faults are complete once all files have been gone through. */
  get head(): Head {
    return { ...this.#head, faults: this.#faults.sentences };
  }

  /** Each can be read until the next is asked for. */
  async *files(): AsyncGenerator<SourceFile> {
    const total = this.#held.length + this.#settings.size + this.#images.size;
    let done = 0;
    for await (const file of this.#opened()) {
      try {
        this.watcher.signal?.throwIfAborted();
        yield file;
      } finally {
        await file.close();
      }
      this.watcher.progress?.("files", ++done, total);
    }
  }

  async #take(): Promise<void> {
    const { inventory } = this;
    const { config } = inventory;
    // Listed first: what arrives later is either in the table or too late, and is not taken for a file without a row.
    for await (const name of namesBelow(config.imagesFolder, this.#unreadable))
      if (!name.endsWith("/")) this.#images.set(name, name.includes("\ufffd"));
    await this.#trash.look();
    await inventory.refresh();
    const { tables, entries, photos } = await this.#moment();
    this.#held = [...tables, ...entries.map(({ file }) => file)];
    this.#settings = await listSettings(config, this.#head, this.#unreadable);
    for (const problem of inventory.problems) this.#faults.add(`A table is damaged: ${formatProblem(problem)}`);

    for await (const { images } of paced(entries)) {
      for (const [own, trashed] of images) {
        this.#images.delete(relative(config.imagesFolder, own));
        this.#images.set(relative(config.imagesFolder, trashed), false);
        this.#ownPaths.set(relative(config.imagesFolder, trashed), own);
      }
    }
    for await (const photo of paced(photos ?? (await rowsOf(tables.find(({ name }) => name === PHOTO_TABLE))))) {
      const name = inventory.nameOf(photo);
      // A Mac may have stored the name in the other Unicode form.
      const stored = [name, name.normalize("NFC"), name.normalize("NFD")].find((form) => this.#images.has(form));
      if (name) this.#images.set(stored ?? name, true);
    }
  }

  /** `photos` is undefined if the rows in memory are not those of the file. */
  async #moment(): Promise<{ tables: SourceFile[]; entries: SeenEntry[]; photos: readonly Photo[] | undefined }> {
    const { inventory } = this;
    for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
      const tables: SourceFile[] = [];
      try {
        const moment = await this.#locked(async () => {
          const places = placesOf(inventory.config);
          for (const name of await this.#tableNames()) {
            const file = await SourceFile.open(name, pathOf(name, places, ""));
            if (file) tables.push(file);
          }
          Object.assign(this.#head, { made: new Date().toISOString(), boxes: inventory.boxes.length });
          const { photos } = inventory.tables;
          return {
            tables,
            photos: photos.isStale ? undefined : photos.rows.slice(),
            entries: await this.#trash.look(),
          };
        });
        if ((await Promise.all(tables.map((file) => file.hold()))).every(Boolean)) return moment;
      } finally {
        await Promise.all(tables.map((file) => file.close()));
      }
    }
    throw new Refusal("unavailable", "Another program keeps saving the inventory's files. Try again.");
  }

  /** The tables, the history with any that was set aside as damaged, and what the history knows. */
  async #tableNames(): Promise<string[]> {
    const { dataFolder, historyFile, knownFolder } = this.inventory.config;
    const namesIn = async (folder: string) => (await readdir(folder).catch(ignoreMissing)) ?? [];
    const histories = (await namesIn(dataFolder)).filter((name) => name.startsWith(basename(historyFile)));
    const known = (await namesIn(knownFolder)).filter((name) => !isReservedName(name));
    return [
      ...[...TABLE_NAMES.map((table) => TABLES[table].fileName), ...histories].map(inData),
      ...known.map((name) => `${inData(knownFolder)}/${name}`),
    ];
  }

  /** A disk that is full or has turned read-only takes no lock, from a writer either. It needs its backup most. */
  #locked<T>(work: () => Promise<T>): Promise<T> {
    return this.inventory
      .exclusively(work)
      .catch((error) => (["EROFS", "ENOSPC", "EDQUOT"].includes(errorCode(error)) ? work() : Promise.reject(error)));
  }

  async *#opened(): AsyncGenerator<SourceFile> {
    yield* paced(this.#held);
    for (const [name, path] of this.#settings) {
      const file = await this.#open(name, path);
      if (file) yield file;
      else if (file === undefined) this.#faults.add(`${path} is missing.`);
    }
    const moved: string[] = [];
    for await (const name of paced(this.#images.keys())) {
      const path = join(this.inventory.config.imagesFolder, name);
      // A failed open costs far more than a look, and with the photos' disk gone they all fail.
      const file = existsSync(path) ? await this.#open(`${IMAGES}/${name}`, path) : undefined;
      if (file) yield file;
      else if (file === undefined && moved.push(name) === SOUGHT_AT_ONCE) yield* this.#seek(moved.splice(0));
    }
    if (moved.length > 0) yield* this.#seek(moved);
  }

  /** Images that have gone to the trash since, or come back. They keep the names that the snapshot's tables expect. */
  async *#seek(names: readonly string[]): AsyncGenerator<SourceFile> {
    this.watcher.signal?.throwIfAborted();
    const found: SourceFile[] = [];
    try {
      await this.#locked(async () => {
        await this.#trash.look();
        for (const name of names) {
          const own = this.#ownPaths.get(name) ?? join(this.inventory.config.imagesFolder, name);
          const path = [own, this.#trash.trashedAt.get(own)].find((each) => each && existsSync(each));
          const file = path === undefined ? undefined : await this.#open(`${IMAGES}/${name}`, path);
          if (file) found.push(file);
          else if (file === undefined && this.#images.get(name)) this.#faults.add(`The photo ${own} is missing.`);
        }
      });
      yield* found;
    } finally {
      await Promise.all(found.map((file) => file.close()));
    }
  }

  /** False for a file that cannot be read, which must not cost the backup of the others. */
  #open(name: string, path: string): Promise<SourceFile | undefined | false> {
    return SourceFile.open(name, path).catch((error) => {
      this.#unreadable(path, error);
      return false;
    });
  }

  readonly #unreadable = (path: string, error: unknown) =>
    this.#faults.add(`${path} cannot be read (${errorCode(error) || errorMessage(error)}).`);
}

/** The photos of a table that cannot be read are kept as files without a row. */
async function rowsOf(table: SourceFile | undefined): Promise<readonly Photo[]> {
  try {
    return table ? readTable<PhotoField>(await buffer(table.read()), table.path, PHOTO_SCHEMA).rows : [];
  } catch {
    return [];
  }
}
