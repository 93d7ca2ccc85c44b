import assert from "node:assert/strict";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { eventually } from "./daemon.js";

setFlagsFromString("--expose-gc");
const collect = runInNewContext("gc");

/** Waits until nothing holds on to the object behind a WeakRef. */
export function isFreed(reference) {
  return eventually(() => {
    collect();
    assert.ok(reference.deref() === undefined, "it is still in memory");
  }, 3);
}
