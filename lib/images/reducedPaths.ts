import { hash } from "node:crypto";
import { sep } from "node:path";
import type { Copy } from "./sizes.js";
import { ALL_COPIES, COPIES } from "./sizes.js";

/** The quarter turns clockwise that a person may add. */
const TURNS = [0, 1, 2, 3];

/** Where a reduced copy of the photo `name` is kept. */
export function reducedPath(cacheFolder: string, name: string, size: Copy, turns = 0): string {
  if (!TURNS.includes(turns)) throw new RangeError(`A photo takes 0 to 3 quarter turns, not ${turns}.`);
  const key = hash("sha256", name).slice(0, 32);
  return `${cacheFolder}${sep}${key}-${COPIES[size]}${turns > 0 ? `-${90 * turns}` : ""}.jpg`;
}

export function reducedPaths(cacheFolder: string, name: string): string[] {
  return ALL_COPIES.flatMap((size) => TURNS.map((turns) => reducedPath(cacheFolder, name, size, turns)));
}
