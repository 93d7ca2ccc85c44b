import { rm } from "node:fs/promises";
import { dirname } from "node:path";
import { inTurns } from "../async/inTurns.js";
import type { Soon } from "../async/soon.js";
import { mapped } from "../async/Work.js";
import { makeFolder, writeTemporary } from "../files/atomic.js";
import type { Journal, Step } from "../files/Journal.js";
import { Overtaken } from "../files/Journal.js";

/** Temporary files are synced so many at a time. */
const FILES_AT_ONCE = 16;

/** The steps of one change while they are being prepared, and their way through the journal. */
export class Commit {
  readonly #steps: Step[] = [];
  readonly #afterwards: (() => Soon<void>)[] = [];

  constructor(
    private readonly journal: Journal,
    private readonly scratchFolder: string,
  ) {}

  /** `done` is called once all steps have been taken, in the same turn as all the others. */
  add(steps: readonly Step[], done?: () => Soon<void>): void {
    for (const step of steps) this.#steps.push(step);
    if (done) this.#afterwards.push(done);
  }

  /** Steps whose temporary files are being written side by side. If one fails, the others' are still cleared away. */
  async addWritten(writing: readonly Promise<Step>[]): Promise<void> {
    for (const result of await Promise.allSettled(writing))
      if (result.status === "fulfilled") this.#steps.push(result.value);
    await Promise.all(writing);
  }

  /** Moves and removals, and whole files by path. The folders that they need are made. */
  async addFiles(steps: readonly Step[], texts: ReadonlyMap<string, string>): Promise<void> {
    const targets = [...steps.flatMap((step) => (step.do === "remove" ? [] : step.file)), ...texts.keys()];
    for (const folder of new Set(await inTurns(mapped(targets, dirname)))) await makeFolder(folder);
    this.add(steps);
    const write = async ([file, text]: [string, string]) =>
      ({ do: "replace", from: await writeTemporary(this.scratchFolder, text), file }) as const;
    const all = [...texts];
    for (let at = 0; at < all.length; at += FILES_AT_ONCE)
      await this.addWritten(all.slice(at, at + FILES_AT_ONCE).map(write));
  }

  /** Takes the steps that `prepare` adds, all or none. False if an editor has saved one of the tables meanwhile. */
  async make(tables: readonly { isStale: boolean }[], prepare: () => Promise<void>): Promise<boolean> {
    const isOvertaken = () => tables.some((table) => table.isStale);
    try {
      await prepare();
      // What is known to be out of date must not reach the journal, where a crash would have it carried out.
      if (isOvertaken()) throw new Overtaken();
      await this.journal.commit(this.#steps, isOvertaken);
    } catch (error) {
      // An open journal still needs its files.
      for (const step of this.journal.isOpen ? [] : this.#steps)
        if ("from" in step && step.do !== "move") await rm(step.from, { force: true });
      if (error instanceof Overtaken) return false;
      throw error;
    }
    await Promise.all(this.#afterwards.map((done) => done()));
    return true;
  }
}
