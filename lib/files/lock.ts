import { rm, utimes, writeFile } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { Turns } from "../async/Turns.js";
import { Refusal } from "../errors/Refusal.js";
import { makeFolder } from "./atomic.js";
import { scratchPath, sweepScratch } from "./scratch.js";

const PATIENCE_SECONDS = 30;
const HEARTBEAT_MILLISECONDS = 10_000;

const waiting = new Map<string, Turns>();
let isEnding = false;

/**
 * Runs `work` while no other caller, in this process or another, works under the same folder's lock.
 *
 * Node has no flock. Instead each contender leaves a claim in the folder and then looks for others: of two that
 * overlap, at least one sees the other and steps back. The claim of a killed process is swept away by the next look.
 */
export function withLock<T>(folder: string, work: () => Promise<T>): Promise<T> {
  if (isEnding) return new Promise(() => {});
  const turns = waiting.get(folder) ?? new Turns();
  waiting.set(folder, turns);
  return turns.take(async () => {
    const lock = await holdLock(folder, PATIENCE_SECONDS);
    if (typeof lock === "string")
      throw new Refusal("unavailable", `Another program has held the lock for ${PATIENCE_SECONDS} seconds. Try again.`);
    return work().finally(lock.release);
  });
}

/** For a process that is about to end: waits for the work that has asked for a lock, and lets no other begin. */
export async function finishLockedWork(): Promise<void> {
  isEnding = true;
  await Promise.all([...waiting.values()].map((turns) => turns.take(async () => {})));
}

export interface HeldLock {
  release(): Promise<void>;
}

/** Takes a folder's lock for as long as the caller likes. If `seconds` are not enough, gives the claim that is in the way. */
export async function holdLock(folder: string, seconds: number): Promise<HeldLock | string> {
  await makeFolder(folder);
  const deadline = performance.now() + seconds * 1000;
  for (let attempt = 1; ; attempt++) {
    const claim = scratchPath(folder, "lock");
    const withdraw = () => rm(claim, { force: true });
    await writeFile(claim, "", { flag: "wx" });
    const claims = await sweepScratch(folder, "lock").catch((error) => withdraw().then(() => Promise.reject(error)));
    const rival = claims.find((other) => other !== claim);
    if (rival === undefined) {
      const heartbeat = setInterval(
        () => utimes(claim, new Date(), new Date()).catch(() => {}),
        HEARTBEAT_MILLISECONDS,
      ).unref();
      return { release: () => withdraw().finally(() => clearInterval(heartbeat)) };
    }
    await withdraw();
    if (performance.now() >= deadline) return rival;
    await sleep(Math.random() * Math.min(4 * attempt, 100));
  }
}
