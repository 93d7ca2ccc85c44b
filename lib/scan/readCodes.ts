import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { useOptimiser } from "../async/optimiser.js";
import { Turns } from "../async/Turns.js";
import { Refusal } from "../errors/Refusal.js";
import type { Outcome } from "./codesWorker.js";

export const LARGEST_PICTURE = 30e6;
const MOST_PICTURES = 8;
const MOST_SECONDS = 60;

const turns = new Turns();
let pictures = 0;

/** The text of each QR code in a JPEG or PNG. `receive` is only called once there is room for what it gives. */
export async function readCodes(receive: () => Promise<Uint8Array>): Promise<string[]> {
  if (pictures >= MOST_PICTURES) {
    throw new Refusal(
      "unavailable",
      `The server is busy reading ${MOST_PICTURES} other pictures. Try again in a moment.`,
    );
  }
  pictures++;
  try {
    const picture = await receive();
    return await turns.take(() => readInThread(picture));
  } finally {
    pictures--;
  }
}

/** A thread for each picture: its memory goes with it. */
async function readInThread(picture: Uint8Array): Promise<string[]> {
  useOptimiser();
  const worker = new Worker(new URL("./codesWorker.js", import.meta.url), { workerData: picture });
  const signal = AbortSignal.timeout(MOST_SECONDS * 1000);
  try {
    const [outcome] = (await once(worker, "message", { signal })) as [Outcome];
    if ("texts" in outcome) return outcome.texts;
    throw new Refusal(outcome.kind, outcome.message);
  } catch (error) {
    if (!signal.aborted) throw error;
    throw new Refusal("tooLarge", `The picture was not read within ${MOST_SECONDS} seconds. Send a smaller one.`);
  } finally {
    await worker.terminate();
  }
}
