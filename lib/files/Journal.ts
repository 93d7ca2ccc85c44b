import { existsSync, linkSync, statSync } from "node:fs";
import { open, readFile, rename, rm, truncate } from "node:fs/promises";
import { dirname, join, relative, resolve } from "node:path";
import { inTurns } from "../async/inTurns.js";
import { forEach, mapped } from "../async/Work.js";
import { moveIntoPlace, syncFolder, writeTemporary } from "./atomic.js";
import { errorCode, ignoreMissing } from "./errors.js";
import { realPath } from "./paths.js";
import { scratchPath } from "./scratch.js";

/** One part of a change. Doing a step twice is the same as doing it once. */
export type Step =
  /** Gives the file `from` the new name `file`. */
  | { do: "move"; file: string; from: string }
  /** Adds text to a file that is `at` bytes long. */
  | { do: "append"; file: string; at: number; text: string }
  /** The same for a long text, which is in the temporary file `from`. */
  | { do: "append"; file: string; at: number; from: string }
  /** Puts the temporary file `from` in the place of `file`. */
  | { do: "replace"; file: string; from: string }
  | { do: "remove"; file: string };

/** Steps that can be taken back go first; the others need no disk space. */
const ORDER: Step["do"][] = ["move", "append", "replace", "remove"];

const LARGE_BYTES = 2e6;
/** The old files are freed once the reply has had this long to leave. */
const REPLY_MILLISECONDS = 10;

/** A program that knows no lock has changed a file since the steps were planned. They have not been taken. */
export class Overtaken extends Error {
  override readonly name = "Overtaken";
}

/**
 * Makes a change to several files happen whole. The steps are written down before the first is taken, so whoever
 * comes after a crash can finish them. The caller holds the folder's lock.
 */
export class Journal {
  readonly #folder: string;
  readonly #file: string;

  constructor(folder: string) {
    this.#folder = realPath(folder);
    this.#file = join(this.#folder, ".oil2d-journal");
  }

  /** Whether a change is under way, or was cut short. */
  get isOpen(): boolean {
    return existsSync(this.#file);
  }

  /**
   * Takes the steps and returns once they are on disk. If one fails, those before it are taken back. Writing them
   * down takes a while, so `isOvertaken` is asked after that.
   */
  async commit(unordered: readonly Step[], isOvertaken = () => false): Promise<void> {
    const steps = unordered.toSorted((a, b) => ORDER.indexOf(a.do) - ORDER.indexOf(b.do));
    // Relative paths keep the journal right in a folder that is moved, or restored from a backup.
    const record = await inTurns(
      mapped(steps, (step) => JSON.stringify(mapPaths(step, (path) => relative(this.#folder, path)))),
    );
    await moveIntoPlace(await writeTemporary(this.#folder, `[${record.join()}]`), this.#file);

    const done: Step[] = [];
    const spareNames: string[] = [];
    try {
      if (isOvertaken()) throw new Overtaken("A file was changed by another program.");
      for (const step of steps) {
        if (step.do === "replace") spareNames.push(...spareNameFor(step.file));
        await take(step);
        done.push(step);
      }
      await syncFolders(steps);
    } catch (error) {
      // Once a file has been replaced or removed there is no way back, and the journal stays for `recover` to finish.
      if (done.every((step) => step.do === "move" || step.do === "append")) await this.#abandon(done);
      for (const name of spareNames) await rm(name, { force: true });
      throw error;
    }
    await this.#close(steps).finally(() => {
      for (const name of spareNames) setTimeout(() => rm(name, { force: true }).catch(() => {}), REPLY_MILLISECONDS);
    });
  }

  /** Finishes the change that a killed process left, if any. One whose files cannot be moved is undone instead. */
  async recover(): Promise<void> {
    const record = await readFile(this.#file, "utf8").catch(ignoreMissing);
    if (record === undefined) return;
    const steps = (JSON.parse(record) as Step[]).map((step) => mapPaths(step, (path) => resolve(this.#folder, path)));
    for (const [at, step] of steps.entries()) {
      // A later step may have put something new under the name that a finished move has left.
      if (step.do === "move" && existsSync(step.file)) continue;
      // The change was never answered, so what an editor has saved since counts for more.
      if (step.do === "replace" && wasSavedSince(step.file, this.#file)) continue;
      try {
        await take(step);
      } catch (error) {
        // No rename leads to another disk, so this change could never have been answered.
        if (errorCode(error) === "EXDEV") return this.#abandon(steps.slice(0, at));
        if (!(error instanceof Overtaken)) ignoreMissing(error);
      }
    }
    await syncFolders(steps).catch(ignoreMissing);
    await this.#close(steps);
  }

  async #abandon(done: readonly Step[]): Promise<void> {
    for (const step of done.toReversed()) await takeBack(step);
    await syncFolders(done).catch(ignoreMissing);
    await this.#close(done);
  }

  /** A journal that came back after a power cut would rename or remove whatever has those names by then. */
  async #close(steps: readonly Step[]): Promise<void> {
    await rm(this.#file);
    if (steps.some((step) => step.do !== "append")) await syncFolder(this.#folder);
    for (const step of steps) if (step.do === "append" && "from" in step) await rm(step.from, { force: true });
  }
}

/** To free a large file takes a third as long as to write it. With a second name, that can wait until the change is made. */
function spareNameFor(file: string): string[] {
  try {
    if (statSync(file).size < LARGE_BYTES) return [];
    const name = scratchPath(dirname(file), "tmp");
    linkSync(file, name);
    return [name];
  } catch {
    // The file is new, or its disk knows no second names.
    return [];
  }
}

function wasSavedSince(file: string, journal: string): boolean {
  const saved = statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  return saved > statSync(journal).mtimeMs && saved <= Date.now() + 1;
}

function mapPaths(step: Step, map: (path: string) => string): Step {
  return { ...step, file: map(step.file), ...("from" in step && { from: map(step.from) }) };
}

async function take(step: Step): Promise<void> {
  if (step.do === "append")
    return append(step.file, step.at, "text" in step ? Buffer.from(step.text) : await readFile(step.from));
  return step.do === "remove" ? rm(step.file, { force: true }) : rename(step.from, step.file);
}

async function takeBack(step: Step): Promise<void> {
  if (step.do === "append") await truncate(step.file, step.at).catch(ignoreMissing);
  if (step.do === "move") await rename(step.file, step.from).catch(ignoreMissing);
}

/** Writes what is still missing of `bytes`, or nothing. A file that has been edited meanwhile is left as it is. */
async function append(file: string, at: number, bytes: Buffer): Promise<void> {
  const handle = await open(file, "a+");
  try {
    const written = (await handle.stat()).size - at;
    const fits = written >= 0 && written <= bytes.length;
    const tail = fits ? (await handle.read(Buffer.alloc(written), 0, written, at)).buffer : undefined;
    if (!tail?.equals(bytes.subarray(0, written))) throw new Overtaken(`${file} was changed by another program.`);
    try {
      await handle.appendFile(bytes.subarray(written));
      await handle.datasync();
    } catch (error) {
      await handle.truncate(at).catch(() => {});
      throw error;
    }
  } finally {
    await handle.close();
  }
}

async function syncFolders(steps: readonly Step[]): Promise<void> {
  const folders = new Set<string>();
  await inTurns(
    forEach(steps, (step) => {
      if (step.do === "append") return;
      folders.add(dirname(step.file));
      if ("from" in step) folders.add(dirname(step.from));
    }),
  );
  for (const folder of folders) await syncFolder(folder);
}
