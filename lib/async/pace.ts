import { setImmediate } from "node:timers/promises";

const TURN_MILLISECONDS = 2;

let turnEnd = 0;

/** To be awaited in each round of a loop whose length the file decides: lets other requests in when it is time. */
export async function pace(): Promise<void> {
  if (performance.now() < turnEnd) return;
  await setImmediate();
  turnEnd = performance.now() + TURN_MILLISECONDS;
}

/** The same items, with `pace` after each. */
export async function* paced<T>(items: Iterable<T>): AsyncGenerator<T> {
  for (const item of items) {
    yield item;
    await pace();
  }
}
