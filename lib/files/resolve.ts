import { type BigIntStats, lstatSync, readdirSync, statSync } from "node:fs";
import { sep } from "node:path";
import { errorCode, unlessMissing } from "./errors.js";
import { isWithin, realPath } from "./paths.js";

/** Where a name leads on disk. */
export interface DiskPath {
  /** The directory entry itself: links above it are resolved, but it may be one. */
  entry: string;
  /** With every link resolved. */
  real: string;
  /** Of `real`; undefined where nothing is there. */
  stats: BigIntStats | undefined;
}

/** Follows decoded segments from `root`. Undefined where a segment is no file name, or a link leads out of the root. */
export function resolveBelow(root: string, segments: readonly string[]): DiskPath | undefined {
  return resolveFrom(realPath(root), segments);
}

/** The same for a root whose links are resolved. */
export function resolveFrom(realRoot: string, segments: readonly string[]): DiskPath | undefined {
  let onDisk: DiskPath | undefined;
  for (const segment of segments) {
    onDisk = step(onDisk?.real ?? realRoot, segment, realRoot);
    if (!onDisk) return undefined;
  }
  return onDisk ?? { entry: realRoot, real: realRoot, stats: statOf(realRoot) };
}

/** One step of `resolveBelow`, from a folder that was found earlier, and may have become a link since. */
export function resolveChild(folder: string, name: string, realRoot: string): DiskPath | undefined {
  return step(realPath(folder), name, realRoot);
}

/** From a real folder. */
function step(folder: string, name: string, realRoot: string): DiskPath | undefined {
  if (name.includes("/") || name === "." || name === "..") return undefined;
  const hasOneForm = !/[^ -~]/.test(name);
  // Finder asks in one Unicode form for files that other systems wrote in the other. The exact name comes first.
  for (const form of hasOneForm ? [name] : new Set([name, name.normalize("NFC"), name.normalize("NFD")])) {
    const own = statOf(childOf(folder, form), lstatSync);
    if (!own) continue;
    const stored = storedSpelling(folder, form);
    if (stored === undefined) return undefined;
    const entry = childOf(folder, stored);
    // Where a file system ignores the form, realpath gives the one that is stored.
    const real = hasOneForm && !own.isSymbolicLink() ? entry : realPath(entry);
    if (!own.isSymbolicLink()) return { entry: real, real, stats: own };
    // A link that cannot be followed is its own real path.
    const stats = real !== entry && isWithin(real, realRoot) ? statOf(real) : undefined;
    return stats && { entry, real, stats };
  }
  const entry = childOf(folder, name);
  return { entry, real: entry, stats: undefined };
}

/** `join` would take longer than the system call that the path is for. */
function childOf(folder: string, name: string): string {
  return folder === sep || name === "" ? folder + name : folder + sep + name;
}

/**
 * Claims go by the spelling on disk, which realpath does not give on Linux where a file system ignores case, as FAT
 * and SMB do. There the folder is asked. Undefined for their other aliases, such as "PRIVAT~1" and "private.".
 */
function storedSpelling(folder: string, name: string): string | undefined {
  const [lower, upper] = [name.toLowerCase(), name.toUpperCase()];
  const other = name !== lower ? lower : name !== upper ? upper : `${name}.`;
  if (!statOf(childOf(folder, other), lstatSync)) return name;
  const names = readdirSync(folder);
  return names.includes(name) ? name : names.find((each) => each.normalize().toLowerCase() === lower.normalize());
}

function statOf(path: string, stat = statSync): BigIntStats | undefined {
  try {
    return unlessMissing(() => stat(path, { bigint: true, throwIfNoEntry: false }));
  } catch (error) {
    if (errorCode(error) === "ENAMETOOLONG") return undefined;
    throw error;
  }
}
