import { setFlagsFromString } from "node:v8";
import type { Soon } from "../async/soon.js";

/**
 * Reads a large inventory with V8 set to spare memory from then on. It sizes its heap for data that come and go: it lets
 * garbage grow to three times what is in use, and takes the reading of a table as a sign that new objects need 32 MB.
 * Both flags are looked at anew in each collection, and so can be set while the program runs.
 */
export async function sparingMemory(read: () => Soon<void>): Promise<void> {
  setFlagsFromString("--semi-space-growth-factor=1");
  // While the heap only grows, collections find little.
  setFlagsFromString("--heap-growing-percent=30");
  await read();
  setFlagsFromString("--heap-growing-percent=5");
}
