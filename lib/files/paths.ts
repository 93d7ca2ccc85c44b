import { readlinkSync, realpathSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";

/** Whether `path` is `folder` or lies below it. Both are absolute and normalised. */
export function isWithin(path: string, folder: string): boolean {
  const isAtBorder = path.length === folder.length || path[folder.length] === sep || folder[folder.length - 1] === sep;
  return isAtBorder && path.startsWith(folder);
}

/** The path with every symbolic link resolved, as far as it exists and can be seen. */
export function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    const parent = dirname(path);
    return parent === path ? path : join(realPath(parent), basename(path));
  }
}

/** Where the symbolic links lie that a path leads through, also by way of other links. */
export function linksOnWay(path: string, found = new Set<string>()): Set<string> {
  for (let part = path; part !== dirname(part); part = dirname(part)) {
    const entry = join(realPath(dirname(part)), basename(part));
    const target = found.has(entry) ? undefined : targetOf(entry);
    if (target !== undefined) linksOnWay(resolve(dirname(entry), target), found.add(entry));
  }
  return found;
}

function targetOf(link: string): string | undefined {
  try {
    return readlinkSync(link);
  } catch {
    return undefined;
  }
}
